package io.transactors.history.check;

import io.transactors.history.model.Run;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

/**
 * Works out which runs had to commit together: those that depend on each other through messages and meetings. Sharing a
 * server joins nobody.
 */
final class Groups {
    /** A run in Tarjan's search for strongly connected components. */
    private static final class Visit {
        final Iterator<Run> unexplored;
        final int position;
        int lowest;

        Visit(List<Run> dependencies, int position) {
            this.unexplored = dependencies.iterator();
            this.position = position;
            this.lowest = position;
        }
    }

    private final Map<Run, List<Run>> dependencies;
    private final Map<Run, List<Run>> groups = new HashMap<>();

    /** The runs that the search has reached and not yet put in a group, and where each is in that list. */
    private final List<Run> open = new ArrayList<>();

    private final Map<Run, Integer> positions = new HashMap<>();

    Groups(Map<Run, List<Run>> dependencies) {
        this.dependencies = dependencies;
    }

    List<Run> dependenciesOf(Run run) {
        return run.communicates ? dependencies.getOrDefault(run, List.of()) : List.of();
    }

    /** The run, and then its fellow members. */
    List<Run> groupOf(Run run) {
        if (dependenciesOf(run).isEmpty()) {
            return List.of(run);
        }
        if (!groups.containsKey(run)) {
            searchFrom(run);
        }
        List<Run> group = new ArrayList<>(groups.get(run));
        Collections.swap(group, 0, group.indexOf(run));
        return group;
    }

    private void searchFrom(Run start) {
        Deque<Visit> path = new ArrayDeque<>(List.of(enter(start)));
        while (!path.isEmpty()) {
            Visit visit = path.element();
            if (visit.unexplored.hasNext()) {
                Run next = visit.unexplored.next();
                if (positions.containsKey(next)) {
                    visit.lowest = Math.min(visit.lowest, positions.get(next));
                } else if (!groups.containsKey(next)) {
                    path.push(enter(next));
                }
            } else if (path.pop().lowest == visit.position) {
                closeGroupFrom(visit.position);
            } else {
                path.element().lowest = Math.min(path.element().lowest, visit.lowest);
            }
        }
    }

    private Visit enter(Run run) {
        positions.put(run, open.size());
        open.add(run);
        return new Visit(dependenciesOf(run), open.size() - 1);
    }

    private void closeGroupFrom(int position) {
        List<Run> members = open.subList(position, open.size());
        List<Run> group = List.copyOf(members);
        members.clear();
        for (Run member : group) {
            positions.remove(member);
            groups.put(member, group);
        }
    }
}
