package io.transactors.durable.faults;

import java.util.List;
import java.util.Map;

/** What the store holds once all requests and timers are handled: each key's state, and the entries of rows and letters. */
record Remains(Map<Integer, NewLogs.Log> logs, List<Long> rows, List<Long> letters) {
    List<Long> entriesOf(int key) {
        NewLogs.Log log = logs.get(key);
        return log == null ? List.of() : log.entries();
    }
}
