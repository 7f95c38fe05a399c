package io.transactors.lincheck;

import static org.jetbrains.lincheck.datastructures.ManagedStrategyGuaranteeKt.forClasses;

import java.lang.reflect.Field;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import net.bytebuddy.agent.Installer;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.jvm.agent.InstrumentationMode;
import org.jetbrains.lincheck.jvm.agent.LincheckInstrumentation;

/** Lincheck's model checker, set up for this engine. */
final class ModelChecker {
    /** Multiplies the schedules tried for each program, and the number of random programs. */
    static final int DEPTH = Integer.getInteger("lincheck.depth", 1);

    private static final String INTERNAL = "io.transactors.internal.";

    static {
        // Left alone, Lincheck rewrites every class again for each test, which takes longer than the test.
        LincheckInstrumentation agent = LincheckInstrumentation.INSTANCE;
        agent.attachJavaAgentStatically(Installer.getInstrumentation());
        agent.install(InstrumentationMode.MODEL_CHECKING);
        // Lincheck searches an ArrayList at every step, and is several times slower once it has rewritten that class.
        // Marking it as done makes each of its operations one step. The engine changes no shared list without a lock.
        agent.getInstrumentedClasses().addAll(List.of("java.util.ArrayList", "java.util.ArrayList$Itr"));
        keepDetectorFromStarting();
    }

    /** Lincheck does not schedule that thread, and would miss its wake-ups. So each waiter's own look must suffice. */
    private static void keepDetectorFromStarting() {
        try {
            Field thread = Class.forName(INTERNAL + "waiting.Detector").getDeclaredField("THREAD");
            thread.setAccessible(true);
            AtomicReference.class.getMethod("set", Object.class).invoke(thread.get(null), new Thread(() -> {}));
        } catch (ReflectiveOperationException failure) {
            throw new LinkageError("The detector has changed", failure);
        }
    }

    private ModelChecker() {}

    static ModelCheckingOptions options() {
        if (Runtime.getRuntime().availableProcessors() > 1) {
            throw new IllegalStateException(
                    "Run these tests with -XX:ActiveProcessorCount=1, as Maven does. Otherwise a"
                            + " wait spins for so long that no schedule reaches its sleep.");
        }
        ModelCheckingOptions options = new ModelCheckingOptions()
                // The first schedule also rewrites the classes that it meets.
                .invocationTimeout$lincheck(TimeUnit.MINUTES.toMillis(2))
                // Lincheck leaves a loop for another thread. It must not do so before the loop has reached its sleep.
                .enableAwaitLoopsAnalysis(false)
                .loopIterationsBeforeThreadSwitch(10)
                .loopBound(301);
        skipPrivateSteps(options);
        makeSleepsLast(options);
        return options;
    }

    /** A switch inside these would only repeat a schedule, or make one depend on the collector. */
    private static void skipPrivateSteps(ModelCheckingOptions options) {
        options.addGuarantee(forClasses(
                                INTERNAL + "txn.ThreadState",
                                INTERNAL + "support.StackProbe",
                                INTERNAL + "waiting.Detector",
                                INTERNAL + "events.Flight")
                        .allMethods()
                        .ignore())
                .addGuarantee(forClasses(INTERNAL + "txn.FreshThreadState")
                        .methods("install")
                        .ignore())
                .addGuarantee(forClasses(INTERNAL + "txn.Txn")
                        .methods("current", "clearRun")
                        .ignore())
                .addGuarantee(forClasses(INTERNAL + "support.Threads")
                        .methods("isVirtual")
                        .ignore());
    }

    /**
     * Lincheck lets a park return for no reason, which hides a lost wake-up, unless the method that parks is muted. Timed
     * parks last too, since time stands still. Only a nap, which nobody is meant to end, returns by itself.
     */
    private static void makeSleepsLast(ModelCheckingOptions options) {
        options.addGuarantee(forClasses(INTERNAL + "txn.Wait").methods("sleep").mute$lincheck())
                .addGuarantee(forClasses(INTERNAL + "group.Termination")
                        .methods("awaitOutcome")
                        .mute$lincheck())
                .addGuarantee(forClasses(LockSupport.class.getName())
                        .methods("parkNanos")
                        .mute$lincheck())
                .addGuarantee(forClasses(INTERNAL + "txn.Wait").methods("nap").ignore())
                .addGuarantee(forClasses(INTERNAL + "cell.Cells").methods("nap").ignore());
    }

    /** Checks random concurrent uses of the operations of {@code subject} against the one-thread {@code specification}. */
    static void checkLinearizable(Class<?> subject, Class<?> specification, int programs) {
        options()
                .sequentialSpecification(specification)
                .threads(2)
                .actorsBefore(1)
                .actorsPerThread(2)
                .actorsAfter(1)
                .iterations(programs * DEPTH)
                .invocationsPerIteration(50 * DEPTH)
                .check(subject);
    }
}
