package io.transactors.durable;

import io.transactors.durable.internal.handling.Letter;
import org.jspecify.annotations.Nullable;

/** A dead letter: a one-way request or timer whose handler failed at every try. It is stored until it is dealt with. */
public final class FailedRequest {
    final Letter letter;

    FailedRequest(Letter letter) {
        this.letter = letter;
    }

    /** The name of the server that it was sent to. */
    public String server() {
        return letter.key().server();
    }

    /** The key that it was sent to. */
    public String key() {
        return letter.key().key();
    }

    /** The request, as JSON. */
    public String request() {
        return letter.request();
    }

    /** The last try's exception and its causes, each with its message. */
    public String failure() {
        return letter.failure();
    }

    /** Whether {@code other} stands for the same stored letter. */
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof FailedRequest that
                && letter.id() == that.letter.id()
                && letter.store().equals(that.letter.store());
    }

    @Override
    public int hashCode() {
        return Long.hashCode(letter.id());
    }

    @Override
    public String toString() {
        return "dead letter " + letter.id() + " to " + letter.key();
    }
}
