package io.transactors.history.program;

import io.transactors.actor.Call;
import io.transactors.history.model.Event;
import io.transactors.testing.Planned;
import java.util.List;

/** One call. Its handler may run on another thread and outlive the call, so it has a trace of its own. */
final class Request implements Runnable {
    private final Frame caller;
    private final Op.Call call;
    private volatile List<Event> handled = List.of();

    Request(Frame caller, Op.Call call) {
        this.caller = caller;
        this.call = call;
    }

    Call<Boolean> asCall() {
        return Call.of(caller.world().servers.get(call.server()), this);
    }

    @Override
    public void run() {
        World world = caller.world();
        Trace trace = new Trace(world.clock, call.server(), world.tick());
        Frame frame = new Frame(world, trace, caller.thread(), caller.firstAttempt());
        try {
            frame.run(call.body());
            if (call.fails()) {
                trace.undoFrom(0);
                throw new Planned();
            }
        } finally {
            handled = trace.events();
        }
    }

    /** Adds what the handler did to the caller's trace. What it read after its caller gave up binds nobody. */
    void report(boolean withReads) {
        for (Event event : handled) {
            if (withReads || !event.is(Event.Kind.READ)) {
                caller.trace().events().add(event);
            }
        }
    }
}
