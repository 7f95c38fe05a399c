package io.transactors.insight;

import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.testing.Actors.elsewhere;
import static io.transactors.testing.Actors.spawn;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.entry;

import io.transactors.actor.ActorOptions;
import io.transactors.actor.Mailbox;
import io.transactors.actor.Server;
import io.transactors.stm.Options;
import io.transactors.stm.Stm;
import io.transactors.stm.TLong;
import io.transactors.sync.Barrier;
import io.transactors.testing.Actors;
import io.transactors.testing.SmallHeap;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import javax.management.JMX;
import javax.management.ObjectName;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class InsightTest {
    private static final class Echo extends Server<String, String> {
        Echo(String name) {
            super(ActorOptions.defaults().named(name));
        }

        @Override
        protected String handle(String request) {
            return request;
        }
    }

    /** One conflict on 'hot', one commit in a group of two, and one exception. */
    private static void loseCommitAndFail(String name) {
        Options options = Stm.options().named(name);
        TLong hot = TLong.named("hot", 0);
        Echo echo = new Echo("echo");
        options.atomic(() -> {
            if (hot.add(1) == 1) {
                elsewhere(() -> hot.set(5));
            }
            echo.call("x");
        });
        assertThatIllegalStateException()
                .isThrownBy(() -> options.atomic(() -> {
                    throw new IllegalStateException();
                }));
    }

    @Test
    void aNamedBlockCountsCommitsRollbacksGroupsAndRefs() {
        loseCommitAndFail("counted");
        BlockStats stats = Insight.blocks().get("counted");
        assertThat(stats.commits()).isOne();
        assertThat(stats.rollbacks()).containsOnly(entry("conflict", 1L), entry("exception", 1L));
        assertThat(stats.groupSizes()).containsOnly(entry(2, 1L));
        assertThat(stats.conflicts()).containsOnly(entry("ref 'hot'", 1L));
    }

    @Test
    void jmxShowsTheSameCountsUntilItIsClosed() throws Exception {
        loseCommitAndFail("published");
        ObjectName name = new ObjectName("io.transactors:type=Insight");
        try (AutoCloseable published = Insight.publishToJmx()) {
            InsightMXBean bean =
                    JMX.newMXBeanProxy(ManagementFactory.getPlatformMBeanServer(), name, InsightMXBean.class);
            assertThat(bean.getBlocks().get("published"))
                    .isEqualTo(Insight.blocks().get("published"));
            assertThat(bean.getWaitGraphAsDot()).startsWith("digraph");
        }
        assertThat(ManagementFactory.getPlatformMBeanServer().isRegistered(name))
                .isFalse();
    }

    @Test
    void theWaitGraphShowsWhoWaitsForWhomAndKeepsNamesAsText() {
        Echo echo = new Echo("e\"];x\\ &lt;");
        Mailbox<String> go = new Mailbox<>(ActorOptions.defaults().named("go"));
        CountDownLatch holding = new CountDownLatch(1);
        CountDownLatch seen = new CountDownLatch(1);
        Actors.Task<Void> holder = spawn(() -> Stm.options().named("holder").atomic(() -> {
            echo.call("x");
            holding.countDown();
            Actors.await(seen);
        }));
        Actors.await(holding);
        Actors.Task<Void> receiver = spawn(() -> Stm.options().named("receiver").atomic(() -> go.receive()));
        Actors.Task<Void> waiter = spawn(() -> Stm.options().named("waiter").atomic(() -> echo.call("y")));
        awaitTrue("both waits", () -> Insight.waitGraph().lines().count() == 2);

        assertThat(Insight.waitGraph())
                .containsPattern("block 'waiter' .* waits for server 'e.*: block 'holder'")
                .containsPattern("block 'receiver' .* waits for a message in mailbox 'go'");
        assertThat(Insight.waitGraphAsDot()).contains("[label=\"server 'e\\\"];x\\\\ &amp;lt;'\"];");

        go.send("now");
        seen.countDown();
        receiver.join();
        holder.join();
        waiter.join();
        assertThat(Insight.waitGraph()).isEmpty();
    }

    @Test
    void flightRecorderGetsRollbacksGroupCommitsAndLongWaits(@TempDir Path folder) throws Exception {
        Path file = folder.resolve("events.jfr");
        try (Recording recording = new Recording()) {
            recording.start();
            loseCommitAndFail("recorded");
            Stm.options().named("recorded").atomic(() -> new Mailbox<String>().receive(Duration.ofMillis(500)));
            recording.dump(file);
        }
        List<RecordedEvent> events = RecordingFile.readAllEvents(file).stream()
                .filter(event -> event.hasField("block") && "recorded".equals(event.getString("block")))
                .toList();
        assertThat(ofType(events, "Rollback"))
                .extracting(event -> event.getString("cause") + " " + event.getString("ref"))
                .containsExactlyInAnyOrder("conflict ref 'hot'", "exception null");
        assertThat(ofType(events, "GroupCommit"))
                .extracting(event -> event.getInt("members"))
                .containsExactly(2);
        assertThat(ofType(events, "LongWait"))
                .anyMatch(event -> event.getString("waitedFor").contains("mailbox"));
    }

    private static List<RecordedEvent> ofType(List<RecordedEvent> events, String type) {
        return events.stream()
                .filter(event -> event.getEventType().getName().equals("io.transactors." + type))
                .toList();
    }

    @Test
    void rehearsalRunsEachBlockTwiceAndCommitsItOnce() throws Exception {
        assertThat(SmallHeap.run(64, Rehearsed.class)).contains("runs 2, value 1, hooks 1, messages 1, met 2");
    }

    static final class Rehearsed {
        public static void main(String[] arguments) {
            System.setProperty("transactors.rehearse", "true");
            AtomicInteger runs = new AtomicInteger();
            AtomicInteger hooks = new AtomicInteger();
            TLong value = TLong.of(0);
            Mailbox<String> mailbox = new Mailbox<>();
            Stm.options().maxAttempts(1).atomic(() -> {
                runs.incrementAndGet();
                value.add(1);
                mailbox.send("m");
                Stm.afterCommit(hooks::incrementAndGet);
            });
            int messages = 0;
            while (mailbox.receive(Duration.ZERO).isPresent()) {
                messages++;
            }
            Barrier barrier = new Barrier(2);
            TLong met = TLong.of(0);
            Actors.inParallel(
                    2,
                    party -> Stm.atomic(() -> {
                        barrier.await();
                        met.commute(count -> count + 1);
                    }));
            System.out.printf(
                    "runs %s, value %d, hooks %s, messages %d, met %d%n",
                    runs, value.get(), hooks, messages, met.get());
        }
    }
}
