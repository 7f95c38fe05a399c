package io.transactors.internal.support;

import java.util.Map;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;
import org.slf4j.spi.SLF4JServiceProvider;

/** What goes with work to another thread: the MDC and the context class loader. */
public final class CallerContext {
    /** Without a provider there is no MDC, and to ask for it would make SLF4J complain on the console. */
    private static final boolean HAS_MDC = hasProvider();

    private final @Nullable Map<String, String> mdc = currentMdc();
    private final @Nullable ClassLoader loader = Thread.currentThread().getContextClassLoader();

    private CallerContext() {}

    /** Starts the logging system, which takes long enough to use up a call's timeout. */
    public static void prepare() {
        currentMdc();
    }

    public static CallerContext capture() {
        return new CallerContext();
    }

    /** Replaces the current thread's context by this one. */
    public void install() {
        if (mdc != null) {
            MDC.setContextMap(mdc);
        } else if (currentMdc() != null) { // looking is much cheaper than clearing
            MDC.clear();
        }
        Thread thread = Thread.currentThread();
        if (thread.getContextClassLoader() != loader) {
            thread.setContextClassLoader(loader);
        }
    }

    /** A task that runs {@code task} in this context, and leaves its thread as it found it. */
    public Runnable around(Runnable task) {
        return () -> {
            CallerContext before = capture();
            try {
                install();
                task.run();
            } finally {
                before.install();
            }
        };
    }

    private static @Nullable Map<String, String> currentMdc() {
        Map<String, String> copy = HAS_MDC ? MDC.getCopyOfContextMap() : null;
        return copy == null || copy.isEmpty() ? null : copy;
    }

    private static boolean hasProvider() {
        try {
            return System.getProperty("slf4j.provider") != null
                    || ServiceLoader.load(SLF4JServiceProvider.class, MDC.class.getClassLoader()).stream()
                            .findAny()
                            .isPresent();
        } catch (LinkageError | ServiceConfigurationError cannotTell) {
            return true; // SLF4J 1 finds its provider in another way
        }
    }
}
