package io.transactors.history.check;

import io.transactors.history.model.Event;
import io.transactors.history.model.History;
import io.transactors.history.model.Run;
import io.transactors.history.model.Violation;
import io.transactors.history.model.Violation.Rule;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Decides whether a history keeps the library's promises. It knows nothing but the history. */
public final class Checker {
    private final History history;
    private final Groups groups;
    private final OpenWork openWork;
    private final List<Step> steps = new ArrayList<>();

    /** The step of each run that communicates. */
    private final Map<Run, Step> stepOf = new HashMap<>();

    private Checker(History history) throws Violation {
        this.history = history;
        this.groups = new Groups(Messages.check(history));
        this.openWork = new OpenWork(history);
    }

    /** Returns how many groups of several blocks the history holds. */
    public static long check(History history) throws Violation {
        Checker checker = new Checker(history);
        List<Run> runs = new ArrayList<>(history.runs());
        runs.sort(Comparator.comparingLong(run -> run.end));
        for (Run run : runs) {
            checker.addStepsOf(run);
        }
        checker.stepOf.forEach(checker::orderAfterDependencies);
        checker.requireSerialOrder();
        return checker.steps.stream().filter(step -> step.runs().size() > 1).count();
    }

    private void addStepsOf(Run run) throws Violation {
        if (run.communicates && stepOf.containsKey(run)) {
            return;
        }
        List<Run> group = groups.groupOf(run);
        List<Member> members = Member.of(group, read -> openWork.explains(run, read));
        List<Step.Read> reads = members.size() == 1
                ? members.get(0).reads()
                : members.stream().flatMap(member -> member.reads().stream()).toList();
        List<List<Event>> orders = run.committed() ? Member.commitOrders(members) : Step.NO_WRITES;
        if (orders.isEmpty()) {
            throw new Violation(Rule.SERIALIZABILITY, "a group committed that has no commit order", group);
        }
        if (run.outcome == Run.Outcome.MERGED) {
            add(group, reads, Step.NO_WRITES);
            reads = List.of();
        }
        Step step = add(group, reads, orders);
        if (step.begin() >= step.end()) {
            throw new Violation(Rule.COMMUNICATION_SAFETY, "one member returned before another began", group);
        }
        if (run.communicates) {
            group.forEach(member -> stepOf.put(member, step));
        }
    }

    private Step add(List<Run> runs, List<Step.Read> reads, List<List<Event>> orders) {
        Step step = new Step(steps.size(), runs, reads, orders, new ArrayList<>());
        steps.add(step);
        return step;
    }

    private void orderAfterDependencies(Run run, Step step) {
        for (Run dependency : groups.dependenciesOf(run)) {
            Step earlier = stepOf.get(dependency);
            if (earlier != null && earlier.id() != step.id() && !step.after().contains(earlier.id())) {
                step.after().add(earlier.id());
            }
        }
    }

    private void requireSerialOrder() throws Violation {
        List<Step> contradiction = contradictionIn(steps);
        if (contradiction.isEmpty()) {
            return;
        }
        List<Step> amongCommits = contradictionIn(
                steps.stream().filter(step -> step.runs().get(0).committed()).toList());
        if (!amongCommits.isEmpty()) {
            throw new Violation(Rule.SERIALIZABILITY, "no order explains these commits", amongCommits);
        }
        throw new Violation(Rule.OPACITY, "a run that did not commit saw a state that never was", contradiction);
    }

    /** Empty if the steps have a serial order. */
    private List<Step> contradictionIn(List<Step> some) throws Violation {
        Precedence precedence = new Precedence(history.cells(), some);
        if (precedence.applies()) {
            return precedence.contradiction();
        }
        return switch (Serialization.search(history, some)) {
            case FOUND -> List.of();
            case IMPOSSIBLE -> Shrinker.shrink(history, some);
            case GAVE_UP -> throw new Violation(Rule.UNDECIDED, "too many orders to try", some);
        };
    }
}
