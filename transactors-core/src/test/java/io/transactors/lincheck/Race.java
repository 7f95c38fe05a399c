package io.transactors.lincheck;

import static org.jetbrains.lincheck.datastructures.ManagedStrategyGuaranteeKt.forClasses;

import io.transactors.internal.txn.FreshThreadState;
import io.transactors.stm.Action;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jetbrains.kotlinx.lincheck.Actor;
import org.jetbrains.kotlinx.lincheck.execution.ExecutionResult;
import org.jetbrains.kotlinx.lincheck.execution.ExecutionResultKt;
import org.jetbrains.kotlinx.lincheck.execution.ExecutionScenario;
import org.jetbrains.kotlinx.lincheck.util.ExceptionResult;
import org.jetbrains.lincheck.datastructures.verifier.Verifier;

/**
 * A small program whose threads may wait for each other, run under many schedules. It fails if a thread throws, if the
 * threads hang, or if the check at the end fails. Lincheck then prints the schedule step by step.
 */
public final class Race {
    /** Lincheck makes each instance itself, with no arguments. It runs one test at a time. */
    private static Consumer<Race> program;

    private final List<Action<InterruptedException>> threads = new ArrayList<>();
    private Runnable check;

    public Race() {
        program.accept(this);
    }

    /** {@code setUp} runs anew for each schedule: it makes the shared objects, and names the threads and the check. */
    static void explore(int schedules, Consumer<Race> setUp) {
        program = setUp;
        List<List<Actor>> threads = new ArrayList<>();
        for (int i = new Race().threads.size(); i > 0; i--) {
            threads.add(List.of(actor("runThread", threads.size())));
        }
        ModelChecker.options()
                .addCustomScenario(new ExecutionScenario(List.of(), threads, List.of(actor("runCheck")), null))
                .iterations(0)
                .invocationsPerIteration(schedules * ModelChecker.DEPTH)
                .minimizeFailedScenario(false)
                .verifier(NothingThrown.class)
                .addGuarantee(forClasses(Race.class.getName()).methods("check").ignore())
                .check(Race.class);
    }

    void thread(Action<InterruptedException> code) {
        threads.add(code);
    }

    void atEnd(Runnable assertions) {
        check = assertions;
    }

    public void runThread(int index) {
        Action<InterruptedException> code = threads.get(index);
        FreshThreadState.run(() -> {
            try {
                code.run();
            } catch (InterruptedException e) {
                throw new AssertionError("Nobody interrupts these threads", e);
            }
        });
    }

    public void runCheck() {
        check();
    }

    private void check() {
        FreshThreadState.run(check);
    }

    private static Actor actor(String method, Object... arguments) {
        return new Actor(
                Stream.of(Race.class.getMethods())
                        .filter(candidate -> candidate.getName().equals(method))
                        .findFirst()
                        .orElseThrow(),
                List.of(arguments));
    }

    /** Takes the place of Lincheck's test for linearizability, which threads that meet cannot pass. */
    public static final class NothingThrown implements Verifier {
        public NothingThrown(Class<?> unusedSpecification) {}

        @Override
        public boolean verifyResults(ExecutionScenario scenario, ExecutionResult results) {
            return Stream.concat(
                            ExecutionResultKt.getParallelResults(results).stream()
                                    .flatMap(List::stream),
                            results.getPostResults().stream())
                    .noneMatch(ExceptionResult.class::isInstance);
        }
    }
}
