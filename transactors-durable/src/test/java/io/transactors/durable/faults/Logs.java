package io.transactors.durable.faults;

import io.transactors.durable.DurableServer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** The server of the fault run, in either version: a list of entries for each key. */
abstract class Logs<S, Q> extends DurableServer<S, Q, S> {
    static final int NOWHERE = -1;

    Logs(S initial) {
        super("log", initial);
    }

    abstract List<Long> entries(S state);

    abstract Q read();

    abstract Q append(long entry, int forwardTo, boolean fails);

    abstract Q stamp(long entry);

    /** Runs a step that uses this server, and returns the list that it read. */
    final List<Long> perform(Step step) {
        String key = String.valueOf(step.key());
        Q append = append(step.entry(), NOWHERE, false);
        switch (step.kind()) {
            case READ -> {
                return entries(call(key, read()));
            }
            case APPEND -> {
                return entries(call(key, append));
            }
            case CANCEL -> {
                cancel(key, String.valueOf(step.argument()));
                return entries(call(key, append));
            }
            case SEND -> send(key, append);
            case FORWARD -> send(key, append(step.entry(), (int) step.argument(), false));
            case STAMP -> send(key, stamp(step.entry()));
            case POISON -> send(key, append(step.entry(), NOWHERE, true));
            case SCHEDULE -> schedule(key, String.valueOf(step.entry()), Duration.ofMillis(step.argument()), append);
            default -> throw new IllegalArgumentException(step.toString());
        }
        return List.of();
    }

    final void afterAppend(long entry, int forwardTo, boolean fails) {
        if (forwardTo != NOWHERE) {
            send(String.valueOf(forwardTo), append(entry + 1, NOWHERE, false));
        }
        if (fails) {
            throw new IllegalStateException("poison");
        }
    }

    static List<Long> with(List<Long> entries, long entry) {
        List<Long> longer = new ArrayList<>(entries);
        longer.add(entry);
        return longer;
    }
}
