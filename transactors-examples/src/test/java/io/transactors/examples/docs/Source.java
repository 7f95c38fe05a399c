package io.transactors.examples.docs;

import java.net.URI;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import javax.tools.SimpleJavaFileObject;

/** A snippet as a Java file. One with imports stands as it is; any other becomes the body of a program. */
final class Source extends SimpleJavaFileObject {
    private static final Pattern IMPORT = Pattern.compile("^import ", Pattern.MULTILINE);

    /** An unindented method, which cannot be declared among statements. */
    private static final Pattern METHOD = Pattern.compile(
            "^(?!record |new |else )[\\w<][\\w<>\\[\\],.? ]* \\w+\\([^=\\n]*\\)[\\w, ]*\\{(?:.*}$|(?s:.*?)^}$)",
            Pattern.MULTILINE);

    private static final String WRAPPER = """
            import static io.transactors.stm.Stm.*;

            import io.transactors.actor.*;
            import io.transactors.collection.*;
            import io.transactors.durable.*;
            import io.transactors.insight.*;
            import io.transactors.jdbc.*;
            import io.transactors.merge.*;
            import io.transactors.stm.*;
            import io.transactors.sync.*;
            import java.nio.file.*;
            import java.sql.*;
            import java.time.*;
            import java.util.*;
            import java.util.concurrent.*;
            import java.util.function.*;
            import javax.sql.DataSource;

            public class Fragment {
                public static void main(String[] arguments) throws Exception {
                    new Fragment().statements();
                }

                void statements() throws Exception {
            $STATEMENTS
                }
            $METHODS
            }
            """;

    private final String text;

    Source(Snippet snippet) {
        super(URI.create("string:///Snippet.java"), Kind.SOURCE);
        text = IMPORT.matcher(snippet.code()).find() ? snippet.code() : wrap(snippet.given() + snippet.code());
    }

    private static String wrap(String fragment) {
        String methods =
                METHOD.matcher(fragment).results().map(MatchResult::group).collect(Collectors.joining("\n"));
        return WRAPPER.replace("$METHODS", methods)
                .replace("$STATEMENTS", METHOD.matcher(fragment).replaceAll(""));
    }

    @Override
    public CharSequence getCharContent(boolean ignoreEncodingErrors) {
        return text;
    }

    /** A reader would name the file after its public class. */
    @Override
    public boolean isNameCompatible(String simpleName, Kind kind) {
        return !simpleName.endsWith("-info");
    }
}
