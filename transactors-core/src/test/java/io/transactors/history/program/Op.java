package io.transactors.history.program;

import io.transactors.actor.Server;
import io.transactors.history.model.Change;
import io.transactors.stm.Stm;
import io.transactors.stm.TransactionException;
import io.transactors.stm.TransactionTimeoutException;
import io.transactors.testing.Planned;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One statement of a program. It uses the library's public API and records what it saw. */
public interface Op {
    void run(Frame frame);

    record Read(int cell) implements Op {
        @Override
        public void run(Frame frame) {
            frame.read(cell);
        }
    }

    /** Applies a {@link Change} with this factor and a fresh value. */
    record Write(int cell, int factor) implements Op {
        @Override
        public void run(Frame frame) {
            frame.write(cell, new Change(factor, frame.trace().freshValue()));
        }
    }

    /** Leaves a mark in place of the one that it reads, which shows the order of the cell's writers and any loss. */
    record Update(int cell) implements Op {
        @Override
        public void run(Frame frame) {
            frame.update(cell);
        }
    }

    record Increment(int cell) implements Op {
        @Override
        public void run(Frame frame) {
            frame.write(cell, Change.add(1));
        }
    }

    record Pause() implements Op {
        @Override
        public void run(Frame frame) {
            World.pause();
        }
    }

    record FailFirstAttempt() implements Op {
        @Override
        public void run(Frame frame) {
            if (frame.firstAttempt()) {
                throw new Planned();
            }
        }
    }

    /** Undoes what a fellow member may have used, so the first attempt may roll itself back until it gives up. */
    record UndoInFirstAttempt(Op op) implements Op {
        @Override
        public void run(Frame frame) {
            if (frame.firstAttempt()) {
                new Nested(List.of(op, new Pause()), true).run(frame);
            }
        }
    }

    record Retry() implements Op {
        @Override
        public void run(Frame frame) {
            Stm.retry();
        }
    }

    record RetryIfOdd(int cell) implements Op {
        @Override
        public void run(Frame frame) {
            Stm.check(frame.read(cell) % 2 == 0);
        }
    }

    record RetryBelow(int cell, long least) implements Op {
        @Override
        public void run(Frame frame) {
            Stm.check(frame.read(cell) >= least);
        }
    }

    record Nested(List<Op> body, boolean fails) implements Op {
        @Override
        public void run(Frame frame) {
            int mark = frame.trace().mark();
            try {
                Stm.atomic(() -> {
                    frame.run(body);
                    if (fails) {
                        frame.trace().undoFrom(mark); // a fellow member may be at a server as soon as it is undone
                        throw new Planned();
                    }
                });
            } catch (Planned expected) {
                frame.trace().undoFrom(mark);
            }
        }
    }

    record OrElse(List<Op> first, List<Op> second) implements Op {
        @Override
        public void run(Frame frame) {
            Stm.orElse(() -> runFirst(frame), () -> frame.run(second));
        }

        private void runFirst(Frame frame) {
            int mark = frame.trace().mark();
            try {
                frame.run(first);
            } catch (Throwable signal) {
                frame.trace().undoFrom(mark); // a parallel call may be at a server as soon as it is undone
                throw signal;
            }
        }
    }

    /** A nested block that retries until its own timeout, which the outer block survives. */
    record Expire(List<Op> body, Duration timeout) implements Op {
        @Override
        public void run(Frame frame) {
            int mark = frame.trace().mark();
            try {
                Stm.options().timeout(timeout).atomic(() -> {
                    frame.run(body);
                    Stm.retry();
                });
            } catch (TransactionTimeoutException expected) {
                frame.trace().undoFrom(mark);
            }
        }
    }

    /** Makes {@code call} a one-way message. */
    record Post(Call call) implements Op {
        @Override
        public void run(Frame frame) {
            frame.world().oneWay.get(call.server()).send(frame, call);
        }
    }

    /** Calls different servers at the same time. If one fails, all are undone. */
    record CallAll(List<Call> calls) implements Op {
        @Override
        public void run(Frame frame) {
            int mark = frame.trace().mark();
            try {
                callAll(frame);
            } catch (Planned expected) {
                frame.trace().undoFrom(mark);
            }
        }

        private void callAll(Frame frame) {
            List<Request> requests =
                    calls.stream().map(call -> new Request(frame, call)).toList();
            boolean returned = false;
            try {
                io.transactors.actor.Call.all(
                        requests.stream().map(Request::asCall).toList());
                returned = true;
            } finally {
                for (Request request : requests) {
                    request.report(returned);
                }
            }
        }
    }

    /** The caller survives the handler's failure and the call's own timeout. */
    record Call(
            int server,
            List<Op> body,
            boolean fails,
            @Nullable Duration timeout) implements Op {
        @Override
        public void run(Frame frame) {
            int mark = frame.trace().mark();
            try {
                call(frame);
            } catch (Planned expected) {
                frame.trace().undoFrom(mark);
            } catch (TransactionTimeoutException late) {
                if (timeout == null) {
                    throw late;
                }
                frame.trace().undoFrom(mark);
            }
        }

        private void call(Frame frame) {
            Server<Runnable, Boolean> target = frame.world().servers.get(server);
            Request request = new Request(frame, this);
            boolean gaveUp = false;
            try {
                if (timeout == null) {
                    target.call(request);
                } else {
                    target.call(request, timeout);
                }
            } catch (TransactionException failure) {
                gaveUp = true;
                throw failure;
            } finally {
                request.report(!gaveUp);
            }
        }
    }
}
