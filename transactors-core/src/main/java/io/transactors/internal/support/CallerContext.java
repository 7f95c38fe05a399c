package io.transactors.internal.support;

import java.util.Map;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import org.slf4j.helpers.SubstituteLoggerFactory;
import org.slf4j.spi.SLF4JServiceProvider;

/** What goes with work to another thread: the MDC and the context class loader. */
public final class CallerContext {
    /** Without a provider there is no MDC, and to ask for it would make SLF4J complain on the console. */
    private static final boolean HAS_PROVIDER = hasProvider();

    private static volatile boolean hasLoggingStarted;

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
        Map<String, String> copy = hasMdc() ? MDC.getCopyOfContextMap() : null;
        return copy == null || copy.isEmpty() ? null : copy;
    }

    /**
     * While another thread starts SLF4J, to ask for the MDC would give a stand-in and a complaint on the console. To
     * wait for that thread could hang, since an appender that it starts may be waiting for this one.
     */
    private static boolean hasMdc() {
        if (HAS_PROVIDER
                && !hasLoggingStarted
                && !(LoggerFactory.getILoggerFactory() instanceof SubstituteLoggerFactory)) {
            hasLoggingStarted = true;
        }
        return hasLoggingStarted;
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
