package io.transactors.durable.faults;

import io.transactors.durable.Relay;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Three places for children. On PostgreSQL two of them connect through relays, and one prepares its statements. */
final class Fleet implements AutoCloseable {
    static final int PLACES = 3;
    static final String KILLS = "kills";

    private static final int BLOCKS_BEFORE_ARCHIVE = 30;
    private static final int KILLS_BETWEEN_REPORTS = 100;

    final List<Relay> relays = new ArrayList<>();

    private final History history;
    private final String store;
    private final Path folder;
    private final AtomicReferenceArray<Child> children = new AtomicReferenceArray<>(PLACES);
    private final List<Lock> locks =
            Stream.<Lock>generate(() -> new ReentrantLock(true)).limit(PLACES).toList();

    Fleet(History history, String store, Path folder) throws IOException {
        this.history = history;
        this.store = store;
        this.folder = folder;
        while (store.startsWith("jdbc:") && relays.size() < PLACES - 1) {
            relays.add(new Relay(store));
        }
    }

    void start() throws IOException, InterruptedException {
        Path archive = folder.resolve("classes.jsa");
        children.set(0, new Child(history, store, false, folder, "-XX:ArchiveClassesAtExit=" + archive));
        Control.await("the first child to work", () -> at(0).returned() >= BLOCKS_BEFORE_ARCHIVE);
        at(0).shutDown();
        for (int place = 0; place < PLACES; place++) {
            launch(place, place == 0);
        }
        awaitProgress();
    }

    Child at(int place) {
        return children.get(place);
    }

    /** Held by whoever replaces or pauses the child at that place. */
    Lock lockOf(int place) {
        return locks.get(place);
    }

    private void launch(int place, boolean isNew) throws IOException {
        String target = place < relays.size() ? relays.get(place).url() : store;
        String archive = "-XX:SharedArchiveFile=" + folder.resolve("classes.jsa");
        children.set(place, new Child(history, target, isNew, folder, archive));
    }

    /** Kills the child in the midst of its work, and now and then its successor while that starts. */
    void kill(int place, boolean isNew, SplittableRandom random) throws IOException, InterruptedException {
        at(place).hurry(true);
        Thread.sleep(random.nextInt(40, 200));
        killNow(place);
        if (random.nextInt(10) == 0) {
            launch(place, isNew);
            Thread.sleep(random.nextInt(200, 1200));
            killNow(place);
        }
        removeNativeLibraries();
        launch(place, isNew);
        Control.await("a new child to work", () -> at(place).returned() > 0 || !history.problems.isEmpty());
    }

    private void killNow(int place) throws InterruptedException {
        at(place).kill();
        int kills = history.count(KILLS);
        if (kills % KILLS_BETWEEN_REPORTS == 0) {
            System.out.println(kills + " kills, " + history.blocks.size() + " blocks");
        }
    }

    /** Replaces the child by one of the new version, after an orderly close. */
    void upgrade(int place) throws IOException, InterruptedException {
        at(place).shutDown();
        history.count("upgrades");
        launch(place, true);
        Control.await("an upgraded child to work", () -> at(place).returned() > 0 || !history.problems.isEmpty());
    }

    /** SQLite's driver unpacks a copy for each JVM, which a killed one leaves behind. */
    private void removeNativeLibraries() throws IOException {
        long minuteAgo = System.currentTimeMillis() - 60_000;
        try (Stream<Path> files = Files.list(folder)) {
            files.map(Path::toFile)
                    .filter(file -> file.getName().contains("sqlitejdbc") && file.lastModified() < minuteAgo)
                    .forEach(File::delete);
        }
    }

    void hurry(boolean on) {
        for (int place = 0; place < PLACES; place++) {
            at(place).hurry(on);
        }
    }

    /** Returns once each child has ended a further block well, or has been replaced. */
    void awaitProgress() throws InterruptedException {
        List<Child> all = IntStream.range(0, PLACES).mapToObj(this::at).toList();
        List<Integer> before = all.stream().map(Child::returned).toList();
        Control.await(
                "work to go on",
                () -> !history.problems.isEmpty()
                        || IntStream.range(0, PLACES)
                                .allMatch(place -> at(place) != all.get(place)
                                        || all.get(place).returned() > before.get(place)));
    }

    @Override
    public void close() throws IOException {
        for (int place = 0; place < PLACES && at(place) != null; place++) {
            try {
                at(place).kill();
            } catch (InterruptedException interrupt) {
                Thread.currentThread().interrupt();
            }
        }
        for (Relay relay : relays) {
            relay.close();
        }
    }
}
