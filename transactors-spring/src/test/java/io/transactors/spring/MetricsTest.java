package io.transactors.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.transactors.actor.ActorOptions;
import io.transactors.actor.Mailbox;
import io.transactors.actor.Server;
import io.transactors.stm.Stm;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.context.ConfigurableApplicationContext;

class MetricsTest {
    private final MeterRegistry registry = new SimpleMeterRegistry();
    private final TransactorsMetrics metrics = new TransactorsMetrics();

    @BeforeEach
    void bind() {
        metrics.bindTo(registry);
    }

    @AfterEach
    void close() {
        metrics.close();
    }

    private double count(String meter, String... tags) {
        return registry.get(meter).tags(tags).functionCounter().count();
    }

    @Test
    void aBlockThatIsNamedLaterIsCountedWithItsRerunsAndItsGroup() {
        Support.OneConflict conflict = new Support.OneConflict();
        Server<String, String> server = Server.of(request -> request);
        double pairs = count("transactors.group.commits", "size", "2");
        Stm.options().named("metered").atomic(() -> server.call("run " + conflict.meet()));
        assertThat(count("transactors.commits", "block", "metered")).isOne();
        assertThat(count("transactors.rollbacks", "block", "metered", "cause", "conflict"))
                .isOne();
        assertThat(count("transactors.rollbacks", "block", "metered", "cause", "retry"))
                .isZero();
        assertThat(count("transactors.group.commits", "size", "2")).isEqualTo(pairs + 1);
    }

    @Test
    void beansShowTheirLengthsAndDeadLetters() {
        Mailbox<String> letters = new Mailbox<>();
        Server<String, String> broken =
                Server.of(ActorOptions.defaults().onDeadLetter(letter -> letters.send("dead")), request -> {
                    throw new Fixture.Planned();
                });
        try (ConfigurableApplicationContext context = Contexts.start(beans -> {
            beans.registerBean("letters", Mailbox.class, () -> letters);
            beans.registerBean("broken", Server.class, () -> broken);
        })) {
            context.getBean(TransactorsMetrics.class).bindTo(registry);
            broken.send("request");
            broken.close();
            assertThat(registry.get("transactors.mailbox.length")
                            .tag("actor", "letters")
                            .gauge()
                            .value())
                    .isOne();
            assertThat(count("transactors.dead.letters", "actor", "broken")).isOne();
        }
    }

    @Test
    void namesBeyondAHundredAreCountedTogether() {
        for (int i = 0; i < 150; i++) {
            Mailbox<String> mailbox = new Mailbox<>();
            mailbox.send("message");
            metrics.watch("mailbox " + i, mailbox);
        }
        assertThat(registry.get("transactors.mailbox.length").gauges()).hasSize(101);
        assertThat(registry.get("transactors.mailbox.length")
                        .tag("actor", "(others)")
                        .gauge()
                        .value())
                .isEqualTo(50);
    }

    @Test
    void aBacklogIsNotCountedAtEachScrape() {
        AtomicLong asked = new AtomicLong();
        metrics.watchBacklog("store", asked::incrementAndGet);
        for (int i = 0; i < 1000; i++) {
            assertThat(registry.get("transactors.durable.backlog").gauge().value())
                    .isPositive();
        }
        assertThat(asked).hasValueLessThan(20); // the most that the test's own timeout allows
    }
}
