package io.transactors.waiting;

import static io.transactors.stm.Stm.options;
import static io.transactors.testing.Actors.LIMIT;

import io.transactors.stm.Block;
import io.transactors.stm.Stm;

/** Ways to write one block, none of which may change what a program does. */
enum Style {
    PLAIN,
    TIMED,
    NESTED,
    EAGER;

    <T> T get(Block<T, RuntimeException> body) {
        return switch (this) {
            case PLAIN -> Stm.atomic(body);
            case TIMED -> options().timeout(LIMIT).atomic(body);
            case NESTED -> Stm.atomic(() -> Stm.atomic(body));
            case EAGER -> options().eager().atomic(body);
        };
    }

    void run(Runnable body) {
        get(() -> {
            body.run();
            return true;
        });
    }
}
