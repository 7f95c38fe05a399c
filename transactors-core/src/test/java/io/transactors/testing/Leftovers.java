package io.transactors.testing;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.cell.Cells;
import io.transactors.internal.cell.Watcher;
import io.transactors.internal.graph.Descriptor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.ConcurrentModificationException;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;

/** Walks the heap by reflection, in search of what only an open block may have. The library does nothing to help it. */
final class Leftovers {
    private static final int MOST_OBJECTS = 100_000;
    private static final int MOST_FINDINGS = 5;

    private static final ClassValue<List<Field>> FIELDS = new ClassValue<>() {
        @Override
        protected List<Field> computeValue(Class<?> type) {
            List<Field> fields = new ArrayList<>();
            for (Class<?> owner = type; isOpened(owner); owner = owner.getSuperclass()) {
                for (Field field : owner.getDeclaredFields()) {
                    if (!Modifier.isStatic(field.getModifiers())
                            && !field.getType().isPrimitive()) {
                        field.setAccessible(true);
                        fields.add(field);
                    }
                }
            }
            return fields;
        }
    };

    /** An object, and the last field on the way to it. */
    private record Visit(Object object, Field field, Visit from) {
        boolean isHeldByLibrary() {
            return field != null && field.getDeclaringClass().getName().startsWith("io.transactors.internal.");
        }

        String path() {
            Deque<String> names = new ArrayDeque<>();
            for (Visit step = this; step.field != null && names.size() < 10; step = step.from) {
                names.push(step.field.getName());
            }
            return String.join(".", names);
        }
    }

    private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    private final Deque<Visit> pending = new ArrayDeque<>();
    private final List<String> findings = new ArrayList<>();

    private Leftovers() {}

    static List<String> from(List<Object> roots) {
        Leftovers walk = new Leftovers();
        roots.forEach(root -> walk.add(root, null, null));
        try {
            while (!walk.pending.isEmpty() && walk.findings.size() < MOST_FINDINGS) {
                walk.inspect(walk.pending.remove());
            }
        } catch (ConcurrentModificationException e) {
            walk.findings.add("a thread that is still changing a collection");
        }
        return walk.findings;
    }

    private void inspect(Visit visit) {
        Object object = visit.object;
        if (object instanceof Descriptor descriptor) {
            if (!descriptor.state().isFinished() || visit.isHeldByLibrary()) {
                report("the " + descriptor.state() + " descriptor of " + descriptor, visit);
            }
        } else if (object instanceof Cell cell && Cells.isInUse(cell)) {
            report("a lock, a waiter or a claim on " + cell, visit);
        } else if (object.getClass().getNestHost() == Watcher.class) {
            report("a waiter", visit);
        } else if (object instanceof Thread thread) {
            Object blocker = LockSupport.getBlocker(thread);
            if (visit.field == null && blocker != null && isOpened(blocker.getClass())) {
                report("thread '" + thread.getName() + "', waiting for " + blocker, visit);
            }
        } else if (isOpened(object.getClass())) {
            FIELDS.get(object.getClass()).forEach(field -> add(valueOf(field, object), field, visit));
        } else {
            contentsOf(object).forEach(element -> add(element, visit.field, visit.from));
        }
    }

    private static Collection<?> contentsOf(Object container) {
        if (container instanceof Object[] array) {
            return Arrays.asList(array);
        }
        if (container instanceof AtomicReference<?> reference) {
            return Collections.singleton(reference.get());
        }
        if (!container.getClass().getName().startsWith("java.util.")) {
            return List.of();
        }
        if (container instanceof Map<?, ?> map) {
            return List.of(map.keySet(), map.values());
        }
        return container instanceof Collection<?> collection ? collection : List.of();
    }

    private void add(Object object, Field field, Visit from) {
        boolean isLeaf = object == null || object instanceof Number || object instanceof String;
        if (!isLeaf && seen.size() < MOST_OBJECTS && seen.add(object)) {
            pending.add(new Visit(object, field, from));
        }
    }

    private void report(String what, Visit visit) {
        findings.add(visit.field == null ? what : what + ", at " + visit.path());
    }

    private static boolean isOpened(Class<?> type) {
        return type.getName().startsWith("io.transactors.") || type.getName().startsWith("org.jctools.");
    }

    private static Object valueOf(Field field, Object owner) {
        try {
            return field.get(owner);
        } catch (IllegalAccessException e) {
            throw new LinkageError(field.toString(), e);
        }
    }
}
