package io.transactors.history.program;

import io.transactors.actor.Mailbox;
import io.transactors.history.model.Event.Kind;
import io.transactors.history.program.World.Message;
import io.transactors.testing.Planned;
import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The statements that send, receive or meet. */
public interface Messaging extends Op {
    /**
     * With a timeout it tries that first, and then sends without.
     *
     * @param replyTo the mailbox for an answer, or {@link Program#NOBODY}
     */
    record Send(int mailbox, int replyTo, @Nullable Duration timeout) implements Messaging {
        public Send(int mailbox) {
            this(mailbox, Program.NOBODY, null);
        }

        @Override
        public void run(Frame frame) {
            send(frame, mailbox, new Message(frame.thread(), frame.trace().freshValue(), replyTo), timeout);
        }
    }

    /** Takes a message of {@code sender}, or of anyone. With a timeout it tries that first, and then waits without. */
    record Receive(int mailbox, int sender, @Nullable Duration timeout) implements Messaging {
        @Override
        public void run(Frame frame) {
            receive(frame);
        }

        Message receive(Frame frame) {
            frame.trace().advance().note(Kind.AWAIT, mailbox, 0);
            Message message = take(frame.world().mailbox(mailbox));
            frame.trace().note(Kind.RECEIVE, mailbox, message.value());
            return message;
        }

        private Message take(Mailbox<Message> box) {
            if (sender == Program.NOBODY) {
                return timeout == null ? box.receive() : box.receive(timeout).orElseGet(box::receive);
            }
            Predicate<Message> wanted = message -> message.sender() == sender;
            return timeout == null
                    ? box.receive(wanted)
                    : box.receive(wanted, timeout).orElseGet(() -> box.receive(wanted));
        }
    }

    /** Takes a request and does some work. Then it passes the request to {@code next} or, if that is nobody, answers it. */
    record Answer(Receive request, List<Op> work, int next) implements Messaging {
        @Override
        public void run(Frame frame) {
            int replyTo = request.receive(frame).subject();
            frame.run(work);
            new Send(next == Program.NOBODY ? replyTo : next, replyTo, null).run(frame);
        }
    }

    /** Stores a value in a cell that only this thread writes, and sends word of it. Later values are greater. */
    record SendJob(int mailbox, int cell) implements Messaging {
        @Override
        public void run(Frame frame) {
            send(frame, mailbox, new Message(frame.thread(), frame.update(cell), cell), null);
        }
    }

    /** Throws if the job is not there yet. The library must hold that exception until it can tell whether it is true. */
    record TakeJob(Receive word) implements Messaging {
        @Override
        public void run(Frame frame) {
            Message job = word.receive(frame);
            if (frame.read(job.subject()) < job.value()) {
                throw new Planned();
            }
        }
    }

    /** A barrier does not tell who else came, so the program must fix that, and give the meeting a negative number. */
    record AwaitBarrier(int place, int parties, int meeting) implements Messaging {
        @Override
        public void run(Frame frame) {
            frame.trace().note(Kind.ARRIVE, meeting, parties);
            frame.world().barrier(place, parties).await();
        }
    }

    /** Meets whoever comes. The least of the values that were swapped is the meeting's number. */
    record Swap(int place, int parties) implements Messaging {
        @Override
        public void run(Frame frame) {
            long mine = frame.trace().freshValue();
            frame.trace().note(Kind.OFFER, place, mine);
            long least = mine;
            for (long theirs : frame.world().rendezvous(place, parties).swap(mine)) {
                frame.trace().note(Kind.HEAR, place, theirs);
                least = Math.min(least, theirs);
            }
            frame.trace().note(Kind.ARRIVE, Math.toIntExact(least), parties);
        }
    }

    /** Puts an item into a queue without room. The item is the number of the meeting with its taker. */
    record Put(int place) implements Messaging {
        @Override
        public void run(Frame frame) {
            long item = frame.trace().freshValue();
            frame.trace().note(Kind.ARRIVE, Math.toIntExact(item), 2).note(Kind.OFFER, place, item);
            frame.world().queue(place).put(item);
        }
    }

    record Take(int place) implements Messaging {
        @Override
        public void run(Frame frame) {
            frame.trace().note(Kind.AWAIT, place, 0);
            long item = frame.world().queue(place).take();
            frame.trace().note(Kind.ARRIVE, Math.toIntExact(item), 2).note(Kind.HEAR, place, item);
        }
    }

    private static void send(Frame frame, int mailbox, Message message, @Nullable Duration timeout) {
        frame.trace().note(Kind.SEND, mailbox, message.value());
        Mailbox<Message> box = frame.world().mailbox(mailbox);
        if (timeout == null || !box.trySend(message, timeout)) {
            box.send(message);
        }
    }
}
