package io.transactors.durable.internal.form;

import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Users' text in messages, logs and dead letters. */
public final class Texts {
    private static final int MOST_QUOTED = 600;
    private static final int MOST_PER_CAUSE = 2000;
    private static final int MOST_CAUSES = 20;

    private Texts() {}

    /** In quotes and on one line, so that it cannot pass for part of the message around it. */
    public static String quoted(String text) {
        StringBuilder quoted = new StringBuilder("'");
        shortened(text, MOST_QUOTED).codePoints().forEach(point -> {
            int type = Character.getType(point);
            if (point == '\'' || point == '\\') {
                quoted.append('\\').appendCodePoint(point);
            } else if (type == Character.CONTROL
                    || type == Character.SURROGATE
                    || type == Character.FORMAT
                    || type == Character.LINE_SEPARATOR
                    || type == Character.PARAGRAPH_SEPARATOR) {
                quoted.append("\\u%04x".formatted(point));
            } else {
                quoted.appendCodePoint(point);
            }
        });
        return quoted.append('\'').toString();
    }

    /** A failure and its causes, a line for each. */
    public static String describe(Throwable failure) {
        return causes(failure).stream().map(Texts::describeOne).collect(Collectors.joining("\nCaused by: "));
    }

    /** The failure itself and then its causes. It ends also if they form a cycle. */
    public static List<Throwable> causes(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .limit(MOST_CAUSES)
                .toList();
    }

    private static String describeOne(Throwable failure) {
        try {
            return shortened(failure.toString(), MOST_PER_CAUSE);
        } catch (RuntimeException broken) {
            return failure.getClass().getName();
        }
    }

    private static String shortened(String text, int most) {
        return text.length() <= most ? text : text.substring(0, most) + "...";
    }
}
