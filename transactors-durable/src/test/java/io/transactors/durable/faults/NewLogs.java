package io.transactors.durable.faults;

import io.transactors.durable.Self;
import java.util.List;

/** {@link OldLogs} with one more field and one more type of request. */
final class NewLogs extends Logs<NewLogs.Log, NewLogs.Request> {
    record Log(List<Long> entries, int stamps) {}

    sealed interface Request {}

    record Read() implements Request {}

    record Append(long entry, int forwardTo, boolean fails) implements Request {}

    record Stamp(long entry) implements Request {}

    NewLogs() {
        super(new Log(List.of(), 0));
    }

    @Override
    protected Log handle(Self<Log> self, Request request) {
        Log found = self.state();
        if (request instanceof Append append) {
            self.set(new Log(with(found.entries, append.entry), found.stamps));
            afterAppend(append.entry, append.forwardTo, append.fails);
        } else if (request instanceof Stamp stamp) {
            self.set(new Log(with(found.entries, stamp.entry), found.stamps + 1));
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
        return new Stamp(entry);
    }
}
