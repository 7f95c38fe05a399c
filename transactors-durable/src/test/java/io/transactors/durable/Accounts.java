package io.transactors.durable;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** The tests' server: a number for each key. A test can give it scripts to run as handlers. */
class Accounts extends DurableServer<Long, Accounts.Command, Long> {
    sealed interface Command {}

    record Add(long cents) implements Command {}

    record Get() implements Command {}

    record Reset() implements Command {}

    record Run(String script) implements Command {}

    interface Script {
        void run(Self<Long> self) throws Exception;
    }

    final AtomicInteger runs = new AtomicInteger();
    private final Map<String, Script> scripts = new ConcurrentHashMap<>();

    Accounts() {
        super("account", 0L);
    }

    /** The first script of each object has the same name, and so on. */
    Run script(Script script) {
        String name = "script " + scripts.size();
        scripts.put(name, script);
        return new Run(name);
    }

    long add(String key, long cents) {
        return call(key, new Add(cents));
    }

    long get(String key) {
        return call(key, new Get());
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
