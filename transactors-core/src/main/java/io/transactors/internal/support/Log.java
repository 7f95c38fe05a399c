package io.transactors.internal.support;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The library's logger. It is looked up on first use, so a program that logs nothing never starts SLF4J. */
public final class Log {
    private Log() {}

    public static Logger get() {
        return LoggerFactory.getLogger("io.transactors");
    }
}
