package io.transactors.internal.mailbox;

import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Relatives;
import io.transactors.internal.graph.State;
import io.transactors.internal.graph.Tentative;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Ending;
import io.transactors.internal.txn.Retry;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A run's wait, at a closed mailbox, for an answer to what it has sent. An answer is a send from a block that depends on
 * the run.
 *
 * <p>Nothing says whether a message was a question. So the wait lasts while someone who has the message, or is to get it,
 * is at work. It ends at once when all of them have finished, and after a second when they are only idle.
 */
final class Answers {
    static final long LOOK_EVERY = TimeUnit.MILLISECONDS.toNanos(5);
    private static final long MOST_IDLE = TimeUnit.SECONDS.toNanos(1);

    private final Descriptor asker;
    private final Set<Descriptor> seen = new HashSet<>();
    private final Deque<Descriptor> pending = new ArrayDeque<>();
    private long lastLook = Deadline.now();
    private long idleFor;

    // What the current look has found.
    private boolean isPossible;
    private boolean isAtWork;

    Answers(Descriptor asker) {
        this.asker = asker;
    }

    boolean mayStillCome() {
        isPossible = false;
        isAtWork = false;
        follow(asker);
        while (!pending.isEmpty() && !isAtWork) {
            inspect(pending.remove());
        }
        seen.clear();
        pending.clear();
        long now = Deadline.now();
        idleFor += isAtWork ? 0 : Math.min(now - lastLook, 2 * LOOK_EVERY); // a stall of the machine is not idleness
        lastLook = now;
        return isPossible && idleFor < MOST_IDLE;
    }

    /** In the order in which a question travels, so that one which moves on meanwhile is met at its next step. */
    private void inspect(Descriptor run) {
        if (run != asker && run.state() == State.RUNNING) {
            isPossible = true;
            inspect(run.thread);
        }
        for (Tentative message = run.sent; message != null; message = message.earlier) {
            if (message instanceof Envelope<?> envelope && !envelope.isInvalid()) {
                inspect(envelope);
            }
        }
        Dependencies.helpersOf(run, Integer.MAX_VALUE).forEach(this::follow);
    }

    private void inspect(Envelope<?> envelope) {
        boolean isTaken = envelope.taken;
        Descriptor owner = envelope.inbox.backlog.owner();
        boolean hasEnded = owner != null && owner.state() == State.ENDED;
        if (isTaken ? hasEnded || owner == asker : hasEnded && Relatives.dependsOn(owner, run -> run == asker)) {
            return; // whoever has it will send no more, or cannot turn to it before the asker has committed
        }
        isPossible = true;
        Thread taker = owner != null ? owner.thread : envelope.inbox.dedicatedThread();
        if (taker != asker.thread) {
            inspect(taker);
        }
    }

    private void inspect(@Nullable Thread thread) {
        Object awaited = thread == null ? null : LockSupport.getBlocker(thread);
        if (awaited instanceof Receive<?> receive) {
            follow(receive.descriptor);
        } else if (thread != null && !(awaited instanceof Ending || awaited instanceof Retry)) {
            isAtWork = true;
        }
    }

    private void follow(@Nullable Descriptor run) {
        if (run != null && seen.add(run)) {
            pending.add(run);
        }
    }
}
