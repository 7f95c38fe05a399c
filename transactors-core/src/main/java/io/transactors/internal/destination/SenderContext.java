package io.transactors.internal.destination;

import io.transactors.internal.support.CallerContext;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** All of its sender's context that a one-way request keeps until it is handled. */
public record SenderContext(CallerContext caller, @Nullable Wrapper wrapper) {
    public static SenderContext capture(@Nullable UnaryOperator<Runnable> option) {
        return new SenderContext(CallerContext.capture(), Wrapper.of(option));
    }
}
