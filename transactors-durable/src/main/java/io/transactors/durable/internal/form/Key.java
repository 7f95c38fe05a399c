package io.transactors.durable.internal.form;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One key of one server. Its stored form is the UTF-8 of the server's name, a slash, and the key. */
public final class Key implements Comparable<Key> {
    private static final int MOST_KEY_BYTES = 512;
    private static final int MOST_NAME_BYTES = 100;
    private static final Pattern SERVER_NAME = Pattern.compile("[A-Za-z0-9_.-]{1," + MOST_NAME_BYTES + "}");
    private static final byte SEPARATOR = '/';

    private final byte[] bytes;
    private final int hash;

    private Key(byte[] bytes) {
        this.bytes = bytes;
        this.hash = Arrays.hashCode(bytes);
    }

    public static Key of(String server, String key) {
        byte[] name = server.getBytes(UTF_8);
        byte[] text = exactBytes("key", key);
        byte[] bytes = Arrays.copyOf(name, name.length + 1 + text.length);
        bytes[name.length] = SEPARATOR;
        System.arraycopy(text, 0, bytes, name.length + 1, text.length);
        return new Key(bytes);
    }

    public static Key stored(byte[] bytes) {
        return new Key(bytes);
    }

    /** Whether bytes of unknown origin begin with a server's name and a slash, and are short enough. */
    public static boolean isAddress(byte[] bytes) {
        int separator = new Key(bytes).separator();
        return separator > 0
                && separator <= MOST_NAME_BYTES
                && separator < bytes.length
                && bytes.length - separator - 1 <= MOST_KEY_BYTES;
    }

    /** Sorts after every key of this server and before those of later servers: UTF-8 never has the byte 0xff. */
    public Key afterItsServer() {
        return of(server(), "").followedBy((byte) 0xff);
    }

    /** The least key that is greater than this one. */
    public Key successor() {
        return followedBy((byte) 0);
    }

    private Key followedBy(byte last) {
        byte[] longer = Arrays.copyOf(bytes, bytes.length + 1);
        longer[bytes.length] = last;
        return new Key(longer);
    }

    public static String checkServerName(String name) {
        if (!SERVER_NAME
                .matcher(requireNonNull(name, "the server's name is null"))
                .matches()) {
            throw new IllegalArgumentException("A durable server's name is 1 to 100 ASCII letters, digits, dots, dashes"
                    + " and underscores, but this is " + Texts.quoted(name));
        }
        return name;
    }

    /** The UTF-8 of a key or a timer's name, which is refused unless it can be stored exactly. */
    public static byte[] exactBytes(String what, String text) {
        if (text == null) {
            throw new NullPointerException("The " + what + " is null");
        }
        byte[] bytes = text.getBytes(UTF_8);
        if (bytes.length > MOST_KEY_BYTES) {
            throw new IllegalArgumentException("The " + what + " " + Texts.quoted(text) + " has " + bytes.length
                    + " bytes of UTF-8, and the limit is " + MOST_KEY_BYTES);
        }
        if (!new String(bytes, UTF_8).equals(text)) {
            throw new IllegalArgumentException("The " + what + " " + Texts.quoted(text)
                    + " has half of a surrogate pair, which UTF-8 cannot hold");
        }
        return bytes;
    }

    /** Not to be changed. */
    public byte[] bytes() {
        return bytes;
    }

    public String server() {
        return new String(bytes, 0, separator(), UTF_8);
    }

    public String key() {
        int start = Math.min(separator() + 1, bytes.length);
        return new String(bytes, start, bytes.length - start, UTF_8);
    }

    private int separator() {
        int at = 0;
        while (at < bytes.length && bytes[at] != SEPARATOR) {
            at++;
        }
        return at;
    }

    @Override
    public int compareTo(Key other) {
        return Arrays.compareUnsigned(bytes, other.bytes);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Key that && hash == that.hash && Arrays.equals(bytes, that.bytes);
    }

    @Override
    public int hashCode() {
        return hash;
    }

    @Override
    public String toString() {
        return "key " + Texts.quoted(key()) + " of durable server " + Texts.quoted(server());
    }
}
