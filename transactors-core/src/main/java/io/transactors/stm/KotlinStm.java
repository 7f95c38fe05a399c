package io.transactors.stm;

import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Blocks for Kotlin, which cannot infer the checked exception that those of {@link Stm} pass on. Write {@code import
 * io.transactors.stm.KotlinStm.*}. Whatever a body throws still reaches the caller unchanged.
 */
public final class KotlinStm {
    private KotlinStm() {}

    /** As {@link Stm#atomic(Block)}. */
    public static <T extends @Nullable Object> T atomic(Supplier<T> body) {
        return Stm.atomic(asBlock(body, "body"));
    }

    /** As {@link Options#atomic(Block)}. */
    public static <T extends @Nullable Object> T atomic(Options options, Supplier<T> body) {
        return options.atomic(asBlock(body, "body"));
    }

    /** As {@link Stm#eventually(Block)}. */
    public static <T extends @Nullable Object> T eventually(Supplier<T> body) {
        return Stm.eventually(asBlock(body, "body"));
    }

    /** As {@link Stm#orElse(Block, Block)}. */
    public static <T extends @Nullable Object> T orElse(Supplier<T> first, Supplier<T> second) {
        return Stm.orElse(asBlock(first, "first"), asBlock(second, "second"));
    }

    private static <T extends @Nullable Object> Block<T, RuntimeException> asBlock(Supplier<T> body, String name) {
        return Objects.requireNonNull(body, name)::get;
    }
}
