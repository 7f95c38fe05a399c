package io.transactors.durable.internal.form;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Equality, but with arrays compared by their contents, also inside records, lists, queues, maps and optionals. */
final class Equality {
    private Equality() {}

    static boolean holds(@Nullable Object written, @Nullable Object read) {
        if (Objects.deepEquals(written, read)) {
            return true;
        }
        if (written instanceof List<?> first && read instanceof List<?> second) {
            return allHold(first.toArray(), second.toArray());
        }
        if (written instanceof Queue<?> first && read instanceof Queue<?> second) {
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
        return written instanceof Record && allHold(Components.of(written), Components.of(read));
    }

    private static boolean allHold(@Nullable Object[] written, @Nullable Object[] read) {
        return written.length == read.length
                && IntStream.range(0, written.length).allMatch(i -> holds(written[i], read[i]));
    }

    /** Whether two values that are equal also sort alike. A comparator is not stored, and equality ignores it. */
    static boolean keepsOrder(@Nullable Object written, @Nullable Object read) {
        if (written == null || read == null || written instanceof String || written instanceof Number) {
            return true;
        }
        if (hasOwnOrder(written) && !hasOwnOrder(read)) {
            return false;
        }
        if (written instanceof Map<?, ?> first && read instanceof Map<?, ?> second) {
            return first.entrySet().stream()
                    .allMatch(entry -> keepsOrder(entry.getValue(), second.get(entry.getKey())));
        }
        @Nullable Object[] first = partsOf(written);
        @Nullable Object[] second = partsOf(read);
        for (int i = 0; i < first.length && first.length == second.length; i++) {
            if (!keepsOrder(first[i], second[i])) {
                return false;
            }
        }
        return true;
    }

    private static boolean hasOwnOrder(Object value) {
        return (value instanceof SortedSet<?> set && set.comparator() != null)
                || (value instanceof SortedMap<?, ?> map && map.comparator() != null)
                || value instanceof PriorityQueue;
    }

    private static @Nullable Object[] partsOf(Object value) {
        if (value instanceof List || value instanceof Queue) {
            return ((Collection<?>) value).toArray();
        }
        if (value instanceof Optional<?> optional) {
            return optional.stream().toArray();
        }
        if (value instanceof Object[] array) {
            return array;
        }
        return value instanceof Record ? Components.of(value) : new Object[0];
    }
}
