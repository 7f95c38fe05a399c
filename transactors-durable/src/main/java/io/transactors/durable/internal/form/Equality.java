package io.transactors.durable.internal.form;

import com.fasterxml.jackson.databind.util.ClassUtil;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Equality, but with arrays compared by their contents, also inside records, lists, maps and optionals. */
final class Equality {
    private Equality() {}

    static boolean holds(@Nullable Object written, @Nullable Object read) {
        if (Objects.deepEquals(written, read)) {
            return true;
        }
        if (written instanceof List<?> first && read instanceof List<?> second) {
            return allHold(first.toArray(), second.toArray());
        }
        if (written instanceof Map<?, ?> first && read instanceof Map<?, ?> second) {
            return first.keySet().equals(second.keySet())
                    && first.entrySet().stream().allMatch(entry -> holds(entry.getValue(), second.get(entry.getKey())));
        }
        if (written instanceof Optional<?> first && read instanceof Optional<?> second) {
            return holds(first.orElse(null), second.orElse(null));
        }
        if (written == null || read == null || written.getClass() != read.getClass()) {
            return false;
        }
        if (written instanceof Object[] first) {
            return allHold(first, (Object[]) read);
        }
        return written instanceof Record && componentsHold(written, read);
    }

    private static boolean allHold(@Nullable Object[] written, @Nullable Object[] read) {
        return written.length == read.length
                && IntStream.range(0, written.length).allMatch(i -> holds(written[i], read[i]));
    }

    /** Jackson opens the accessors, since the user's module opens its records to Jackson and not to this one. */
    private static boolean componentsHold(Object written, Object read) {
        try {
            for (RecordComponent component : written.getClass().getRecordComponents()) {
                Method accessor = component.getAccessor();
                ClassUtil.checkAndFixAccess(accessor, true);
                if (!holds(accessor.invoke(written), accessor.invoke(read))) {
                    return false;
                }
            }
            return true;
        } catch (ReflectiveOperationException unreachable) {
            return false;
        }
    }
}
