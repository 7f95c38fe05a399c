package io.transactors.stm;

import io.transactors.internal.block.Blocks;
import io.transactors.internal.block.Hooks;
import io.transactors.internal.block.Nesting;
import io.transactors.internal.block.Resources;
import io.transactors.internal.merging.Eventually;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.rerun.Settings;
import io.transactors.internal.txn.Txn;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Atomic blocks. A block takes effect all at once or not at all, and never sees another block half done.
 *
 * <p>A block may run several times before it commits, so it should change only refs, transactional collections and
 * enlisted resources, and send messages. Put other effects in {@link #afterCommit}. The current block belongs to the
 * thread: a thread that a block starts is outside it.
 */
public final class Stm {
    private Stm() {}

    /**
     * Runs {@code body} as one transaction. An exception rolls it back and reaches the caller unchanged. Inside another
     * block it joins that one behind a savepoint, so an exception undoes this body alone.
     */
    public static <X extends Exception> void atomic(Action<X> body) throws X {
        Blocks.run(Settings.DEFAULT, Objects.requireNonNull(body, "body"));
    }

    /** As {@link #atomic(Action)}, and returns the result of the run that committed. */
    public static <T extends @Nullable Object, X extends Exception> T atomic(Block<T, X> body) throws X {
        return Blocks.call(Settings.DEFAULT, Objects.requireNonNull(body, "body"));
    }

    /**
     * As {@link #atomic(Action)}, except that {@linkplain io.transactors.merge mergeable objects} are read from the
     * snapshot of the run's start, plus its own updates, and those reads are not validated. A body that uses nothing else
     * and does not retry runs exactly once. Refs keep their usual rules, so they may show a later state than the snapshot.
     *
     * <p>The outermost block decides how reads work: inside {@code atomic} this is a nested {@code atomic}, and an {@code
     * atomic} inside this reads from the snapshot.
     */
    public static <X extends Exception> void eventually(Action<X> body) throws X {
        Eventually.call(Blocks.asBlock(Objects.requireNonNull(body, "body")));
    }

    /** As {@link #eventually(Action)}, and returns the result of the run that committed. */
    public static <T extends @Nullable Object, X extends Exception> T eventually(Block<T, X> body) throws X {
        return Eventually.call(Objects.requireNonNull(body, "body"));
    }

    /**
     * Runs {@code first}; if it retries, undoes it and runs {@code second}. If both retry, the block waits for a change
     * to anything that either one looked at.
     */
    public static <X extends Exception> void orElse(Action<X> first, Action<X> second) throws X {
        Objects.requireNonNull(first, "first");
        Objects.requireNonNull(second, "second");
        orElse(Blocks.asBlock(first), Blocks.asBlock(second));
    }

    /** As {@link #orElse(Action, Action)}, and returns the result of the branch that did not retry. */
    public static <T extends @Nullable Object, X extends Exception> T orElse(Block<T, X> first, Block<T, X> second)
            throws X {
        Objects.requireNonNull(first, "first");
        Objects.requireNonNull(second, "second");
        return atomic(() -> Nesting.orElse(Txn.required("orElse"), first, second));
    }

    /**
     * Rolls the block back, sleeps until something that it looked at changes, and runs it again. It never returns; in a
     * block with a result, write {@code return retry();}.
     *
     * @throws DeadlockException from the block, if it looked at nothing and has no timeout
     * @throws IllegalStateException outside a block
     */
    @SuppressWarnings({"TypeParameterUnusedInFormals", "DoNotCallSuggester"}) // stands for any value; throws by design
    public static <T extends @Nullable Object> T retry() {
        throw Txn.required("retry()").signal(RollbackCause.RETRY);
    }

    /** Calls {@link #retry} unless {@code condition} holds. */
    public static void check(boolean condition) {
        if (!condition) {
            throw Txn.required("check(false)").signal(RollbackCause.RETRY);
        }
    }

    /**
     * Ends this run now if it can no longer commit. Call it in a long computation that uses no refs. Outside a block it
     * does nothing.
     */
    public static void validate() {
        Txn txn = Txn.current();
        if (txn != null) {
            txn.validate();
            Resources.confirm(txn);
        }
    }

    /** Whether this thread is inside a block or a server's handler. */
    public static boolean inTransaction() {
        return Txn.current() != null;
    }

    /**
     * Runs {@code hook} inside the transaction, at the end of each run that gets that far. If it throws, the block rolls
     * back. Outside a block it runs at once, in a block of its own.
     */
    public static void beforeCommit(Runnable hook) {
        Objects.requireNonNull(hook, "hook");
        inBlock(txn -> Hooks.beforeCommit(txn, hook));
    }

    /**
     * Runs {@code hook} once, outside any transaction, after the block commits and before it returns. Hooks run in the
     * order of registration; one that throws is logged. Outside a block it runs at once.
     *
     * <p>Hooks that run blocks with hooks nest up to 32 deep. Beyond that, a block's hooks run when the hook around it has
     * returned, depth first, so a chain of any length fits the stack.
     */
    public static void afterCommit(Runnable hook) {
        Objects.requireNonNull(hook, "hook");
        inBlock(txn -> Hooks.afterCommit(txn, hook));
    }

    /**
     * Runs {@code hook} outside any transaction if this run, or the nested block that registered it, is undone. Hooks
     * run in reverse order; one that throws is logged. Outside a block it never runs.
     */
    public static void afterRollback(Runnable hook) {
        Objects.requireNonNull(hook, "hook");
        inBlock(txn -> Hooks.afterRollback(txn, hook));
    }

    /**
     * Makes {@code resource} commit or roll back with this run. Enlisting it again changes nothing. If the nested block
     * that enlisted it is undone, it is rolled back then.
     */
    public static void enlist(Resource resource) {
        Objects.requireNonNull(resource, "resource");
        inBlock(txn -> Resources.enlist(txn, resource));
    }

    /** The default options: no name, no timeout, no limit on attempts. */
    public static Options options() {
        return Options.DEFAULT;
    }

    private static void inBlock(Consumer<Txn> operation) {
        Txn txn = Txn.current();
        if (txn == null) {
            atomic(() -> inBlock(operation));
        } else {
            operation.accept(txn);
        }
    }
}
