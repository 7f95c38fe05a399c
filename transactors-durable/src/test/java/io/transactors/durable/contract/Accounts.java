package io.transactors.durable.contract;

import io.transactors.durable.DurableServer;
import io.transactors.durable.Self;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** The tests' server: a number for each key. A test can give it scripts to run as handlers. */
public class Accounts extends DurableServer<Long, Accounts.Command, Long> {
    public sealed interface Command {}

    public record Add(long cents) implements Command {}

    public record Get() implements Command {}

    public record Reset() implements Command {}

    public record Run(String script) implements Command {}

    public interface Script {
        void run(Self<Long> self) throws Exception;
    }

    public final AtomicInteger runs = new AtomicInteger();
    private final Map<String, Script> scripts = new ConcurrentHashMap<>();

    public Accounts() {
        super("account", 0L);
    }

    /** The first script of each object has the same name, and so on. */
    public Run script(Script script) {
        String name = "script " + scripts.size();
        scripts.put(name, script);
        return new Run(name);
    }

    public long add(String key, long cents) {
        return call(key, new Add(cents));
    }

    public long get(String key) {
        return call(key, new Get());
    }

    /** Keys that begin alike up to a colon belong together. */
    @Override
    protected String partition(String key) {
        return key.split(":", -1)[0];
    }

    @Override
    protected Long handle(Self<Long> self, Command command) throws Exception {
        if (command instanceof Add add) {
            runs.incrementAndGet();
            self.set(self.state() + add.cents());
        } else if (command instanceof Reset) {
            self.reset();
        } else if (command instanceof Run run) {
            runs.incrementAndGet();
            scripts.get(run.script()).run(self);
        }
        if (self.state() < 0) {
            throw new IllegalStateException("overdrawn");
        }
        return self.state();
    }
}
