package io.transactors.history.program;

import io.transactors.history.model.Event;
import io.transactors.history.model.Event.Kind;
import io.transactors.history.model.Run;
import io.transactors.history.model.Run.Outcome;
import io.transactors.history.model.Violation;
import io.transactors.stm.Stm;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** The one-way messages to one server. The library runs their handlers, which the history shows as one more thread. */
final class OneWayRequests {
    private static final class Sent {
        final CountDownLatch handled = new CountDownLatch(1);
        final long sentAt;
        int runs;
        List<Event> committedEvents = List.of();

        Sent(long sentAt) {
            this.sentAt = sentAt;
        }
    }

    private static final class Handling {
        final long sentAt;
        final Trace trace;
        volatile long committedAt = Long.MAX_VALUE;

        Handling(long sentAt, Trace trace) {
            this.sentAt = sentAt;
            this.trace = trace;
        }
    }

    final RunCounts counts = new RunCounts();

    private final int mailbox;
    private final Map<Long, Sent> byValue = new ConcurrentHashMap<>();
    private final Deque<Handling> newestFirst = new ConcurrentLinkedDeque<>();

    OneWayRequests(int server) {
        mailbox = Program.mailboxOfServer(server);
    }

    void send(Frame sender, Op.Call call) {
        World world = sender.world();
        long value = sender.trace().freshValue();
        Sent sent = new Sent(world.tick());
        byValue.put(value, sent);
        sender.trace().note(Kind.SEND, mailbox, value);
        world.servers.get(call.server()).send(() -> {
            Trace trace = new Trace(world.clock, Event.BLOCK, world.tick()).note(Kind.RECEIVE, mailbox, value);
            Handling handling = new Handling(sent.sentAt, trace);
            newestFirst.addFirst(handling);
            counts.countRun(++sent.runs);
            Stm.afterCommit(() -> {
                handling.committedAt = world.tick();
                counts.countCommit();
                sent.committedEvents = trace.events();
                sent.handled.countDown();
            });
            Request request = new Request(new Frame(world, trace, sender.thread(), false), call);
            try {
                request.run();
            } finally {
                request.report(true);
            }
        });
    }

    /** Waits until the requests sent by {@code events} of a committed run are handled, and those that they send in turn. */
    static void awaitHandled(List<Event> events, World world, Watchdog watchdog)
            throws InterruptedException, Violation {
        for (Event event : events) {
            if (event.is(Kind.SEND) && event.isKept() && event.target() < 0) {
                Sent sent = world.oneWay
                        .get(Program.serverOfMailbox(event.target()))
                        .byValue
                        .get(event.value());
                watchdog.await(nanos -> sent.handled.await(nanos, TimeUnit.NANOSECONDS));
                awaitHandled(sent.committedEvents, world, watchdog);
            }
        }
    }

    /** A server handles one request at a time, so each run had ended when any later one committed. */
    List<Run> runs(int thread, long now) {
        List<Run> runs = new ArrayList<>();
        long end = now;
        for (Handling handling : newestFirst) {
            end = Math.min(end, handling.committedAt);
            Outcome outcome = handling.committedAt == Long.MAX_VALUE ? Outcome.ROLLED_BACK : Outcome.COMMITTED;
            runs.add(new Run(thread, handling.sentAt, end, outcome, handling.trace.events()));
        }
        Collections.reverse(runs);
        return runs;
    }
}
