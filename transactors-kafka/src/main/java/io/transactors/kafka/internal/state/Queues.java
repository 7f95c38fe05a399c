package io.transactors.kafka.internal.state;

import static java.util.Objects.requireNonNull;

import io.transactors.kafka.internal.format.Fields;
import io.transactors.kafka.internal.format.Message;
import io.transactors.kafka.internal.format.Pending;
import java.nio.ByteBuffer;
import org.apache.kafka.common.utils.Bytes;
import org.jspecify.annotations.Nullable;

/** The requests that wait in the state, so that the topic's later ones need not. A key has a queue only while some do. */
public final class Queues {
    /**
     * A queue that is not empty.
     *
     * @param first the number of its first request
     * @param end the number after that of its last
     * @param tries how often the first has failed
     * @param wake when the first is to be tried
     */
    public record Line(Bytes name, long first, long end, long tries, long wake) {}

    public final Agenda agenda;

    private final Draft draft;
    private long waiting;

    public Queues(Draft draft, long waiting) {
        this.draft = draft;
        this.waiting = waiting;
        agenda = new Agenda(draft, 'W');
    }

    /** A call waits for no other request, so it has a queue of its own. No address begins with a slash. */
    public static byte[] nameFor(Pending pending) {
        return pending.request() instanceof Message.Call
                ? new Fields().tag('/').number(pending.id()).bytes()
                : pending.key().bytes();
    }

    public long waiting() {
        return waiting;
    }

    public @Nullable Line find(byte[] name) {
        byte[] value = waiting == 0 ? null : draft.get(lineKey(name));
        if (value == null) {
            return null;
        }
        ByteBuffer fields = ByteBuffer.wrap(value);
        return new Line(Bytes.wrap(name), fields.getLong(), fields.getLong(), fields.getLong(), fields.getLong());
    }

    /** Begins a queue with this request. */
    public void open(Pending pending, long tries, long wake) {
        Line line = new Line(Bytes.wrap(nameFor(pending)), 0, 0, tries, wake);
        agenda.add(wake, line.name.get());
        append(line, pending);
    }

    public void append(Line line, Pending pending) {
        draft.put(requestKey(line, line.end), pending.value());
        write(new Line(line.name, line.first, line.end + 1, line.tries, line.wake));
        waiting++;
    }

    public Pending first(Line line) {
        return Pending.read(requireNonNull(draft.get(requestKey(line, line.first))));
    }

    /** Returns the rest of the queue, or null if there is none. */
    public @Nullable Line removeFirst(Line line) {
        draft.put(requestKey(line, line.first), null);
        waiting--;
        if (line.first + 1 < line.end) {
            return write(new Line(line.name, line.first + 1, line.end, 0, line.wake));
        }
        draft.put(lineKey(line.name.get()), null);
        agenda.remove(line.wake, line.name.get());
        return null;
    }

    public void postpone(Line line, long tries, long wake) {
        agenda.remove(line.wake, line.name.get());
        agenda.add(wake, line.name.get());
        write(new Line(line.name, line.first, line.end, tries, wake));
    }

    private Line write(Line line) {
        draft.put(
                lineKey(line.name.get()),
                new Fields()
                        .number(line.first)
                        .number(line.end)
                        .number(line.tries)
                        .number(line.wake)
                        .bytes());
        return line;
    }

    private static byte[] lineKey(byte[] name) {
        return new Fields().tag('Q').rest(name).bytes();
    }

    private static byte[] requestKey(Line line, long number) {
        return new Fields().tag('R').number(number).rest(line.name.get()).bytes();
    }
}
