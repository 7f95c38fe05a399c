package io.transactors.internal.support;

import java.sql.SQLException;
import java.util.regex.Pattern;

/** Keeps passwords out of exceptions. Drivers repeat in theirs a URL that they cannot use. */
public final class Passwords {
    private static final Pattern IN_URL = Pattern.compile("(?i)(password=|pwd=)[^&;\\s]*|(//[^/:@\\s]*:)[^\\s?]*(?=@)");

    private Passwords() {}

    /** {@code failure} itself, or, if it or a cause shows a password, a copy that does not. */
    public static SQLException hiddenIn(SQLException failure) {
        for (Throwable link : failure) {
            if (IN_URL.matcher(link.toString()).find()) {
                return copyOf(failure);
            }
        }
        return failure;
    }

    private static SQLException copyOf(Throwable original) {
        String text = IN_URL.matcher(original.toString()).replaceAll("$1$2***");
        SQLException copy = original instanceof SQLException sql
                ? new SQLException(text, sql.getSQLState(), sql.getErrorCode())
                : new SQLException(text);
        copy.setStackTrace(original.getStackTrace());
        if (original.getCause() != null) {
            copy.initCause(copyOf(original.getCause()));
        }
        return copy;
    }
}
