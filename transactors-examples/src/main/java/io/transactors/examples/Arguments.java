package io.transactors.examples;

import io.transactors.examples.trace.Trace;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Checks on the values that the commands take. */
final class Arguments {
    private Arguments() {}

    /** Each is a thread, and on Java 17 a platform thread. */
    private static final int MOST_THREADS = 10_000;

    static final class Count implements ITypeConverter<Integer> {
        @Override
        public Integer convert(String text) {
            return within(text, 0, Integer.MAX_VALUE);
        }
    }

    static final class Positive implements ITypeConverter<Integer> {
        @Override
        public Integer convert(String text) {
            return within(text, 1, Integer.MAX_VALUE);
        }
    }

    static final class Threads implements ITypeConverter<Integer> {
        @Override
        public Integer convert(String text) {
            return within(text, 1, MOST_THREADS);
        }
    }

    static final class Accounts implements ITypeConverter<Integer> {
        private static final int MOST = 100_000;

        @Override
        public Integer convert(String text) {
            return within(text, 2, MOST);
        }
    }

    static final class Rate implements ITypeConverter<Double> {
        @Override
        public Double convert(String text) {
            String complaint = "'" + text + "' is not a number from 0 to 1";
            try {
                double rate = Double.parseDouble(text);
                if (rate >= 0 && rate <= 1) {
                    return rate;
                }
            } catch (NumberFormatException e) {
                throw new TypeConversionException(complaint);
            }
            throw new TypeConversionException(complaint);
        }
    }

    static final class JdbcUrl implements ITypeConverter<String> {
        @Override
        public String convert(String url) {
            // The complaints do not repeat the URL, which may hold a password.
            if (url.equals("jdbc:h2:mem:") || url.startsWith("jdbc:h2:mem:;")) {
                throw new TypeConversionException(
                        "an H2 database in memory needs a name, or each connection gets its own");
            }
            if (url.matches("jdbc:sqlite:((file:)?:memory:|(\\?|$)|.*mode=memory).*")) {
                throw new TypeConversionException("SQLite needs a file, or each connection gets a database of its own");
            }
            try {
                DriverManager.getDriver(url);
                return url;
            } catch (SQLException noDriver) {
                throw new TypeConversionException(
                        "no driver accepts this URL; try jdbc:sqlite:papers.db or jdbc:postgresql://HOST/DATABASE?user=NAME");
            }
        }
    }

    static final class PostgresUrl implements ITypeConverter<String> {
        @Override
        public String convert(String url) {
            if (!url.startsWith("jdbc:postgresql:")) {
                throw new TypeConversionException("the URL must start with jdbc:postgresql:; for SQLite, use --file");
            }
            return new JdbcUrl().convert(url);
        }
    }

    static final class Jvms implements ITypeConverter<Integer> {
        private static final int MOST = 16;

        @Override
        public Integer convert(String text) {
            return within(text, 1, MOST);
        }
    }

    record Parties(List<String> names) {}

    static final class Names implements ITypeConverter<Parties> {
        private static final int PARTIES = 3;

        @Override
        public Parties convert(String text) {
            List<String> names =
                    Stream.of(text.split(",", -1)).map(String::strip).toList();
            if (names.size() != PARTIES
                    || Set.copyOf(names).size() != PARTIES
                    || names.contains("")
                    || names.contains(Trace.BROKER)) {
                throw new TypeConversionException(
                        "'" + text + "' is not three different names, none of them '" + Trace.BROKER + "'");
            }
            return new Parties(names);
        }
    }

    private static int within(String text, int least, int most) {
        String complaint = "'" + text + "' is not a whole number from " + least + " to " + most;
        try {
            int value = Integer.parseInt(text);
            if (value >= least && value <= most) {
                return value;
            }
        } catch (NumberFormatException e) {
            throw new TypeConversionException(complaint);
        }
        throw new TypeConversionException(complaint);
    }
}
