package io.transactors.durable.internal.form;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.SerializationConfig;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.ser.BeanPropertyWriter;
import com.fasterxml.jackson.databind.ser.BeanSerializerModifier;
import java.lang.reflect.Array;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Writes a record's components and nothing else, and of those only the ones that differ from an absent one. */
final class RecordFields extends BeanSerializerModifier {
    private static final long serialVersionUID = 1L;

    private static final Map<Class<?>, Object> EMPTY = Map.of(
            Optional.class, Optional.empty(),
            OptionalInt.class, OptionalInt.empty(),
            OptionalLong.class, OptionalLong.empty(),
            OptionalDouble.class, OptionalDouble.empty());

    @Override
    public List<BeanPropertyWriter> changeProperties(
            SerializationConfig config, BeanDescription bean, List<BeanPropertyWriter> properties) {
        if (!bean.isRecordType()) {
            return properties; // a class's absent field reads as its initializer, which is unknown here
        }
        Set<String> components = Stream.of(bean.getBeanClass().getRecordComponents())
                .map(RecordComponent::getName)
                .collect(Collectors.toSet());
        List<BeanPropertyWriter> written = new ArrayList<>();
        for (BeanPropertyWriter property : properties) {
            if (components.contains(property.getMember().getName())) {
                written.add(new UnlessAbsent(property));
            }
        }
        return written;
    }

    private static final class UnlessAbsent extends BeanPropertyWriter {
        private static final long serialVersionUID = 1L;

        private final transient @Nullable Object absent;

        UnlessAbsent(BeanPropertyWriter property) {
            super(property);
            Class<?> type = property.getType().getRawClass();
            if (type.isPrimitive()) {
                absent = Array.get(Array.newInstance(type, 1), 0);
            } else {
                absent = EMPTY.get(type);
            }
        }

        @Override
        public void serializeAsField(Object record, JsonGenerator json, SerializerProvider provider) throws Exception {
            if (!Objects.equals(absent, get(record))) {
                super.serializeAsField(record, json, provider);
            }
        }
    }
}
