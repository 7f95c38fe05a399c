package io.transactors.durable.faults;

import io.transactors.durable.faults.Block.Ending;
import io.transactors.durable.faults.Step.Kind;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Checks a history against what the store holds at its end. The final lists give the order of each key's writers, and
 * the length that a step saw gives its place among them. So no order has to be searched for.
 */
final class Checker {
    private static final int ROWS = -1;
    private static final int LETTERS = -2;

    /** Where an entry was found: in a key's list, among the rows or among the letters. */
    private record Place(int key, int index) {}

    /** The transaction of a one-way request's handler. */
    private record Handler(long entry) {}

    /** The instant at which a block ended. */
    private record Moment() {}

    /** A client, or a key that forwards, and the key that it sends to. */
    private record Channel(Object sender, int key) {}

    private final Remains remains;
    private final List<String> problems = new ArrayList<>();
    private final Map<Long, Place> places = new HashMap<>();
    private final Map<Long, Object> writers = new HashMap<>();
    private final Map<Long, Step> steps = new HashMap<>();
    private final Precedence precedence = new Precedence();

    private Checker(Remains remains) {
        this.remains = remains;
    }

    /** The problems found. {@code count} hears of what was checked. */
    static List<String> check(List<Block> blocks, Remains remains, Consumer<String> count) {
        Checker checker = new Checker(remains);
        checker.findPlaces();
        List<Block> byStart = new ArrayList<>(blocks);
        byStart.sort(Comparator.comparingLong(Block::began));
        List<Block> committed = byStart.stream().filter(checker::isCommitted).toList();
        committed.stream()
                .filter(block -> block.ending() == Ending.UNKNOWN)
                .forEach(block -> count.accept("blocks with no outcome that had committed"));
        checker.checkEffects(committed, count);
        if (checker.problems.isEmpty()) {
            checker.checkOrderOfSends(committed);
            checker.checkSerializable(byStart.stream()
                    .filter(block -> block.hasResult() || checker.isCommitted(block))
                    .toList());
        }
        return checker.problems;
    }

    private void findPlaces() {
        remains.logs().forEach((key, log) -> findPlaces(key, log.entries()));
        findPlaces(ROWS, remains.rows());
        findPlaces(LETTERS, remains.letters());
    }

    private void findPlaces(int key, List<Long> entries) {
        for (int index = 0; index < entries.size(); index++) {
            if (places.put(entries.get(index), new Place(key, index)) != null) {
                problems.add("Applied twice: entry " + entries.get(index) + " in " + name(key));
            }
        }
    }

    /** A block with no outcome counts as committed if anything of it is there. Then all of it must be. */
    private boolean isCommitted(Block block) {
        return block.ending() == Ending.RETURNED
                || (block.ending() == Ending.UNKNOWN
                        && block.steps().stream().noneMatch(step -> step.kind() == Kind.THROW)
                        && block.steps().stream().anyMatch(step -> places.containsKey(step.entry())));
    }

    private void checkEffects(List<Block> committed, Consumer<String> count) {
        Map<Long, Step> cancels = new HashMap<>();
        committed.stream()
                .flatMap(block -> block.steps().stream())
                .filter(step -> step.kind() == Kind.CANCEL)
                .forEach(cancel -> cancels.put(cancel.argument(), cancel));
        for (Block block : committed) {
            for (Step step : block.steps()) {
                steps.put(step.entry(), step);
                checkEffect(block, step, cancels.get(step.entry()));
            }
        }
        places.forEach((entry, place) -> {
            if (!writers.containsKey(entry)) {
                problems.add("Never committed: entry " + entry + " in " + name(place.key));
            } else if (writers.get(entry) instanceof Handler) {
                count.accept(place.key == LETTERS ? "dead letters" : "requests and timers handled");
            }
        });
        remains.logs().forEach((key, log) -> {
            long stamps = log.entries().stream()
                    .map(steps::get)
                    .filter(step -> step != null && step.kind() == Kind.STAMP)
                    .count();
            if (stamps != log.stamps()) {
                problems.add(
                        "Lost in the upgrade: key " + key + " counts " + log.stamps() + " of " + stamps + " stamps");
            }
        });
    }

    private void checkEffect(Block block, Step step, Step cancel) {
        switch (step.kind()) {
            case READ, THROW -> {}
            case APPEND, CANCEL -> expect(step.entry(), step.key(), block, block);
            case ROW -> expect(step.entry(), ROWS, block, block);
            case POISON -> expectHandled(step.entry(), LETTERS, block, block);
            case SEND, STAMP -> expectHandled(step.entry(), step.key(), block, block);
            case FORWARD -> {
                Handler first = expectHandled(step.entry(), step.key(), block, block);
                expectHandled(step.entry() + 1, (int) step.argument(), first, block);
            }
            case SCHEDULE -> checkTimer(block, step, cancel);
        }
    }

    private void checkTimer(Block block, Step timer, Step cancel) {
        Place fired = places.get(timer.entry());
        if (cancel == null || fired != null) {
            expectHandled(timer.entry(), timer.key(), block, block);
        }
        Place cancelled = cancel == null ? null : places.get(cancel.entry());
        if (fired != null && cancelled != null && fired.index > cancelled.index) {
            problems.add("Fired after its cancel: " + timer);
        }
    }

    private Handler expectHandled(long entry, int key, Object sender, Block origin) {
        Handler handler = new Handler(entry);
        precedence.add(sender, handler);
        expect(entry, key, handler, origin);
        return handler;
    }

    private void expect(long entry, int key, Object writer, Block origin) {
        writers.put(entry, writer);
        Place place = places.get(entry);
        if (place == null) {
            problems.add("Lost: entry " + entry + " of " + origin);
        } else if (place.key != key) {
            problems.add("Misplaced: entry " + entry + " of " + origin + " is in " + name(place.key));
        }
    }

    private void checkOrderOfSends(List<Block> committed) {
        Map<Channel, Integer> newest = new HashMap<>();
        for (Block block : committed) {
            for (Step step : block.steps()) {
                if (step.kind().sends() && block.ending() == Ending.RETURNED) {
                    checkNext(newest, new Channel("client " + block.client(), step.key()), step.entry());
                }
            }
        }
        remains.logs()
                .forEach((key, log) -> log.entries().stream()
                        .map(steps::get)
                        .filter(step -> step != null && step.kind() == Kind.FORWARD)
                        .forEach(step ->
                                checkNext(newest, new Channel(name(key), (int) step.argument()), step.entry() + 1)));
    }

    private void checkNext(Map<Channel, Integer> newest, Channel channel, long entry) {
        int index = places.get(entry).index;
        Integer before = newest.put(channel, index);
        if (before != null && before > index) {
            problems.add("Out of order: entry " + entry + " from " + channel.sender + " to " + name(channel.key));
        }
    }

    private void checkSerializable(List<Block> byStart) {
        for (NewLogs.Log log : remains.logs().values()) {
            for (int index = 1; index < log.entries().size(); index++) {
                precedence.add(writerAt(log.entries(), index - 1), writerAt(log.entries(), index));
            }
        }
        byStart.stream().filter(Block::hasResult).forEach(this::placeReads);
        placeInTime(byStart);
        List<Object> cycle = precedence.cycle();
        if (!cycle.isEmpty()) {
            problems.add("Not strictly serializable: each must precede the next in "
                    + cycle.stream()
                            .filter(part -> !(part instanceof Moment))
                            .limit(6)
                            .toList());
        }
    }

    /** A block that throws makes its plain reads first, and its appends are undone. */
    private void placeReads(Block block) {
        Map<Integer, Integer> leastLengths = new HashMap<>();
        for (int i = 0; i < block.steps().size(); i++) {
            Step step = block.steps().get(i);
            boolean appends = step.kind().appendsInBlock() && block.ending() == Ending.RETURNED;
            if (step.kind() != Kind.READ && !appends) {
                continue;
            }
            List<Long> entries = remains.entriesOf(step.key());
            int length = block.seen().get(i).length();
            if (length > entries.size()
                    || length < leastLengths.getOrDefault(step.key(), 0)
                    || !Seen.of(entries.subList(0, length)).equals(block.seen().get(i))
                    || (appends && places.get(step.entry()).index != length)) {
                problems.add("Read what never was: " + step + " of " + block);
                continue;
            }
            leastLengths.put(step.key(), appends ? length + 1 : length);
            if (length > 0) {
                precedence.add(writerAt(entries, length - 1), block);
            }
            if (length < entries.size()) {
                precedence.add(block, writerAt(entries, length));
            }
        }
    }

    /** Through a chain of moments, each block follows all that had ended when it began. */
    private void placeInTime(List<Block> byStart) {
        List<Block> byEnd = byStart.stream()
                .filter(Block::hasResult)
                .sorted(Comparator.comparingLong(Block::ended))
                .toList();
        Moment latest = new Moment();
        int next = 0;
        for (Block block : byStart) {
            for (; next < byEnd.size() && byEnd.get(next).ended() < block.began(); next++) {
                Moment moment = new Moment();
                precedence.add(latest, moment);
                precedence.add(byEnd.get(next), moment);
                latest = moment;
            }
            precedence.add(latest, block);
        }
    }

    private Object writerAt(List<Long> entries, int index) {
        return writers.get(entries.get(index));
    }

    private static String name(int key) {
        return key == ROWS ? "the rows" : key == LETTERS ? "the dead letters" : "key " + key;
    }
}
