package io.transactors.history.check;

import io.transactors.history.model.Event;
import io.transactors.history.model.Event.Kind;
import io.transactors.history.model.History;
import io.transactors.history.model.Run;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * What a run that did not commit may have seen at a server although it never became memory: the work of a run that shared
 * the server and fell with it, or its own, which a parallel call was about to undo.
 */
final class OpenWork {
    private final Set<Long> committedValues = new HashSet<>(List.of(0L));

    /** Only blocks that wait for a message or a meeting can give others a reason to share a server. */
    private boolean serversMayBeShared;

    OpenWork(History history) {
        for (Run run : history.runs()) {
            for (Event event : run.events) {
                serversMayBeShared |= event.is(Kind.AWAIT) || event.is(Kind.ARRIVE) || event.is(Kind.OFFER);
                if (run.committed() && event.is(Kind.WRITE) && isAtOwnCell(event)) {
                    committedValues.add(event.change().offset());
                }
            }
        }
    }

    private static boolean isAtOwnCell(Event event) {
        return event.target() == event.actor();
    }

    boolean explains(Run run, Event read) {
        return !run.committed()
                && isAtOwnCell(read)
                && !committedValues.contains(read.value())
                && (serversMayBeShared || undid(run, read.value()));
    }

    private static boolean undid(Run run, long value) {
        return run.events.stream()
                .anyMatch(event -> event.is(Kind.WRITE)
                        && !event.isKept()
                        && event.change().offset() == value);
    }
}
