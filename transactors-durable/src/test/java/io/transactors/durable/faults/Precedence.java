package io.transactors.durable.faults;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;

/** Which transaction must come before which. If this has no cycle, one serial order explains them all. */
final class Precedence {
    private static final class Vertex {
        final Object label;
        final List<Vertex> later = new ArrayList<>(2);
        final List<Vertex> earlier = new ArrayList<>(2);
        int unplacedEarlier;

        Vertex(Object label) {
            this.label = label;
        }
    }

    private final IdentityHashMap<Object, Vertex> vertices = new IdentityHashMap<>();

    void add(Object first, Object second) {
        if (first != second) {
            Vertex from = vertices.computeIfAbsent(first, Vertex::new);
            Vertex to = vertices.computeIfAbsent(second, Vertex::new);
            from.later.add(to);
            to.earlier.add(from);
            to.unplacedEarlier++;
        }
    }

    /** One cycle, or an empty list. Call it once. */
    List<Object> cycle() {
        Deque<Vertex> free = new ArrayDeque<>();
        vertices.values().stream().filter(vertex -> vertex.unplacedEarlier == 0).forEach(free::add);
        while (!free.isEmpty()) {
            for (Vertex later : free.poll().later) {
                if (--later.unplacedEarlier == 0) {
                    free.add(later);
                }
            }
        }
        // Each vertex that is left has an earlier one that is left, so going backwards must come round.
        Map<Vertex, Integer> visited = new HashMap<>();
        List<Object> path = new ArrayList<>();
        Vertex vertex = unplaced(vertices.values());
        while (vertex != null && visited.putIfAbsent(vertex, path.size()) == null) {
            path.add(vertex.label);
            vertex = unplaced(vertex.earlier);
        }
        List<Object> cycle = vertex == null ? path : path.subList(visited.get(vertex), path.size());
        Collections.reverse(cycle);
        return cycle;
    }

    private static Vertex unplaced(Collection<Vertex> among) {
        return among.stream()
                .filter(vertex -> vertex.unplacedEarlier > 0)
                .findFirst()
                .orElse(null);
    }
}
