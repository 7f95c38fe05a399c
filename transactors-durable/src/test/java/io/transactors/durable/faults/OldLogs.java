package io.transactors.durable.faults;

import io.transactors.durable.Self;
import java.util.List;

/** The version before the upgrade. Each request replies with the state that it found. */
final class OldLogs extends Logs<OldLogs.Log, OldLogs.Request> {
    record Log(List<Long> entries) {}

    sealed interface Request {}

    record Read() implements Request {}

    record Append(long entry, int forwardTo, boolean fails) implements Request {}

    OldLogs() {
        super(new Log(List.of()));
    }

    @Override
    protected Log handle(Self<Log> self, Request request) {
        Log found = self.state();
        if (request instanceof Append append) {
            self.set(new Log(with(found.entries, append.entry)));
            afterAppend(append.entry, append.forwardTo, append.fails);
        }
        return found;
    }

    @Override
    List<Long> entries(Log state) {
        return state.entries;
    }

    @Override
    Request read() {
        return new Read();
    }

    @Override
    Request append(long entry, int forwardTo, boolean fails) {
        return new Append(entry, forwardTo, fails);
    }

    @Override
    Request stamp(long entry) {
        throw new IllegalArgumentException("The old version has no stamps");
    }
}
