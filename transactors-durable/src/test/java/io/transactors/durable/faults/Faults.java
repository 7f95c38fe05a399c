package io.transactors.durable.faults;

import io.transactors.durable.Relay;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** The faults other than kills, one at a time and in rounds. After each, work must go on at every place. */
final class Faults {
    /** Longer than a claim, and than the database lets a transaction be idle. */
    private static final int LONG_PAUSE_MILLIS = 6000;

    private static final int MINUTE_MILLIS = 60_000;
    private static final int ROUND_WITH_MINUTES_PAUSE = 3;
    private static final int CUTS_OF_EACH_KIND = 3;

    private interface Fault {
        void strike() throws IOException, InterruptedException;
    }

    final AtomicInteger rounds = new AtomicInteger();
    volatile boolean stopped;

    private final History history;
    private final Fleet fleet;
    private final SplittableRandom random;
    private final List<Fault> round = new ArrayList<>();

    /** {@code .ci/faults} exports the shell functions that restart its server and fill its disk. */
    Faults(History history, Fleet fleet, boolean mayFillDisk) {
        this.history = history;
        this.fleet = fleet;
        this.random = new SplittableRandom(~history.seed);
        round.add(() -> pause(random.nextInt(100, 800)));
        if (!fleet.relays.isEmpty()) {
            for (int i = 0; i < CUTS_OF_EACH_KIND; i++) {
                round.add(() -> cutCommit(Relay.Fault.CUT_BEFORE, "cuts before a commit"));
                round.add(() -> cutCommit(Relay.Fault.CUT_AND_DELAY, "cuts with the commit in flight"));
                round.add(() -> cutCommit(Relay.Fault.CUT_AFTER, "cuts after a commit"));
            }
            round.add(this::cutEverything);
            round.add(this::crashDatabase);
        }
        if (mayFillDisk) {
            round.add(this::fillDisk);
        }
        round.add(() -> pause(rounds.get() == ROUND_WITH_MINUTES_PAUSE ? MINUTE_MILLIS : LONG_PAUSE_MILLIS));
    }

    void run() throws IOException, InterruptedException {
        while (true) {
            for (Fault fault : round) {
                if (stopped) {
                    return;
                }
                fault.strike();
                fleet.awaitProgress();
            }
            // Mostly kills from then on, since the other faults hold up the children's starts.
            rounds.incrementAndGet();
            Control.holdsWithin(MINUTE_MILLIS / 2, () -> stopped);
        }
    }

    private void pause(int millis) throws IOException, InterruptedException {
        int place = random.nextInt(Fleet.PLACES);
        fleet.lockOf(place).lock();
        Child child = fleet.at(place);
        try {
            child.hurry(true);
            Thread.sleep(random.nextInt(40, 200));
            child.signal("STOP");
            long began = System.nanoTime();
            Thread.sleep(millis);
            if (millis == MINUTE_MILLIS) {
                reportSlowestOther(child, began);
            }
        } finally {
            child.signal("CONT");
            child.hurry(false);
            fleet.lockOf(place).unlock();
        }
        history.count("pauses");
    }

    private void reportSlowestOther(Child paused, long since) {
        var nanos = history.blocks.stream()
                .filter(block -> block.ended() > since && !paused.hasClient(block.client()))
                .mapToLong(block -> block.ended() - block.began())
                .summaryStatistics();
        System.out.println("While one JVM was paused for a minute, the others ended " + nanos.getCount()
                + " blocks, the slowest in " + TimeUnit.NANOSECONDS.toMillis(Math.max(0, nanos.getMax())) + " ms.");
    }

    private void cutCommit(Relay.Fault fault, String name) throws InterruptedException {
        int place = random.nextInt(fleet.relays.size());
        Relay relay = fleet.relays.get(place);
        fleet.lockOf(place).lock(); // the child is to live, and deal with it
        try {
            if (relay.strikesWithin(fault, Duration.ofSeconds(5))) {
                Thread.sleep(random.nextInt(300));
                if (fault == Relay.Fault.CUT_AND_DELAY) {
                    relay.resume();
                }
                history.count(name);
            }
        } finally {
            fleet.lockOf(place).unlock();
        }
    }

    private void cutEverything() throws IOException, InterruptedException {
        Relay relay = fleet.relays.get(random.nextInt(fleet.relays.size()));
        relay.setDown(true);
        Thread.sleep(random.nextInt(1500));
        relay.setDown(false);
        history.count("cuts of all of a JVM's connections");
    }

    private void crashDatabase() throws IOException, InterruptedException {
        fleet.hurry(true);
        Thread.sleep(random.nextInt(200, 400));
        Control.run("bash", "-c", "restart_postgres");
        fleet.hurry(false);
        history.count("crashes of the database");
    }

    private void fillDisk() throws IOException, InterruptedException {
        int before = history.countOf(Child.REFUSALS);
        Control.run("bash", "-c", "fill_disk");
        boolean felt = Control.holdsWithin(8000, () -> {
            fleet.hurry(true);
            return history.countOf(Child.REFUSALS) > before;
        });
        fleet.hurry(false);
        Thread.sleep(random.nextInt(1000));
        Control.run("bash", "-c", "free_disk");
        history.count(felt ? "full disks" : "full disks that refused no block");
    }
}
