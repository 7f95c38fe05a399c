package io.transactors.examples;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.net.URLDecoder;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The passwords on a command line. Drivers and pools repeat a URL, or a piece of one, in their errors and logs. */
final class Passwords {
    private static final Pattern SETTING = Pattern.compile("(?i)(?:password|pwd)=([^&]+)");
    private static final Pattern H2_SETTING = Pattern.compile("(?i)(?:password|pwd)=([^;]+)");
    private static final Pattern BEFORE_HOST = Pattern.compile("//[^/:]*:([^?]+)@");

    /** A shorter piece would match ordinary words, and gives little away. */
    private static final int SHORTEST_PIECE = 4;

    private final List<String> secrets = new ArrayList<>();

    Passwords(String[] arguments) {
        for (String argument : arguments) {
            Stream.of(argument.contains("jdbc:h2:") ? H2_SETTING : SETTING, BEFORE_HOST)
                    .flatMap(pattern -> pattern.matcher(argument).results())
                    .forEach(match -> add(match.group(1)));
        }
        secrets.sort(Comparator.comparingInt(String::length).reversed());
    }

    private void add(String password) {
        secrets.add(password);
        try {
            secrets.add(URLDecoder.decode(password, StandardCharsets.UTF_8));
        } catch (IllegalArgumentException notEncoded) {
            // Then no driver decodes it either.
        }
        // A driver that misreads the URL splits it at such characters.
        Pattern.compile("[:/;,@=%\\s]")
                .splitAsStream(password)
                .filter(piece -> piece.length() >= SHORTEST_PIECE)
                .forEach(secrets::add);
    }

    String hideIn(String text) {
        if (secrets.isEmpty()) {
            return text;
        }
        return text.replaceAll(
                secrets.stream().map(Pattern::quote).collect(Collectors.joining("|", "(?iu)", "")), "***");
    }

    /** Passes whole lines on to {@code target}, without the passwords. */
    PrintStream hideIn(PrintStream target) {
        if (secrets.isEmpty()) {
            return target;
        }
        Charset charset = Charset.defaultCharset();
        ByteArrayOutputStream lines = new ByteArrayOutputStream() {
            @Override
            public synchronized void flush() {
                if (count > 0 && buf[count - 1] == '\n') {
                    target.print(hideIn(toString(charset)));
                    target.flush();
                    reset();
                }
            }
        };
        return new PrintStream(lines, true, charset);
    }
}
