package io.transactors.durable.contract;

import io.transactors.durable.DurableServer;
import io.transactors.durable.Self;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** Keeps the texts that it is sent, in order. An empty one only asks. */
public final class Journals extends DurableServer<List<String>, String, List<String>> {
    public final AtomicInteger runs = new AtomicInteger();

    public Journals() {
        super("journal", List.of());
    }

    public List<String> read(String key) {
        return call(key, "");
    }

    @Override
    protected List<String> handle(Self<List<String>> self, String line) {
        if (!line.isEmpty()) {
            runs.incrementAndGet();
            self.set(Stream.concat(self.state().stream(), Stream.of(line)).toList());
        }
        return self.state();
    }
}
