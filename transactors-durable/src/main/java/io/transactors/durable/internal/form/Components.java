package io.transactors.durable.internal.form;

import com.fasterxml.jackson.databind.util.ClassUtil;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Takes records apart. */
final class Components {
    /** Jackson opens them, since the user's module opens its records to Jackson and not to this one. */
    private static final ClassValue<Method[]> ACCESSORS = new ClassValue<>() {
        @Override
        protected Method[] computeValue(Class<?> type) {
            Method[] accessors = Stream.of(type.getRecordComponents())
                    .map(RecordComponent::getAccessor)
                    .toArray(Method[]::new);
            Stream.of(accessors).forEach(accessor -> ClassUtil.checkAndFixAccess(accessor, true));
            return accessors;
        }
    };

    private Components() {}

    static @Nullable Object[] of(Object record) {
        Method[] accessors = ACCESSORS.get(record.getClass());
        @Nullable Object[] values = new Object[accessors.length];
        try {
            for (int i = 0; i < values.length; i++) {
                values[i] = accessors[i].invoke(record);
            }
        } catch (ReflectiveOperationException failure) {
            throw new IllegalArgumentException("A component of " + record.getClass() + " cannot be read", failure);
        }
        return values;
    }
}
