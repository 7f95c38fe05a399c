package io.transactors.internal.sql.dialect;

import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * What a statement may do to the transaction around it, as far as its first words tell.
 *
 * @param sql the text
 * @param kind the most far-reaching kind, for a batch
 * @param isBatch whether one call runs several statements, so that a failure may hide another
 */
public record SqlText(String sql, Kind kind, boolean isBatch) {
    /** For a call that has no text, such as one on a large object. */
    public static final SqlText NONE = new SqlText("", Kind.PLAIN, false);

    private static final Set<String> DEFINITIONS = Set.of(
            "create",
            "alter",
            "drop",
            "truncate",
            "rename",
            "comment",
            "grant",
            "revoke",
            "lock",
            "analyze",
            "optimize",
            "repair",
            "flush");
    private static final Set<String> AFTER_BEGIN =
            Set.of("", "work", "transaction", "deferred", "immediate", "exclusive", "isolation", "read");
    private static final Pattern SETS_AUTO_COMMIT =
            Pattern.compile("(?i)set\\s+(session\\s+|@@(session\\.)?)?autocommit\\b");
    private static final Pattern TEMPORARY =
            Pattern.compile("(?i)(create|drop)\\s+(or\\s+replace\\s+)?temporary\\s+table\\b");
    private static final Pattern NO_WAIT = Pattern.compile("(?i)\\b(nowait\\b|wait\\s+\\d)");

    /** From the least far-reaching to the most. */
    public enum Kind {
        /** Succeeds or fails as a whole. */
        PLAIN,
        /** A procedure, or several statements, any of which may end the transaction unseen. */
        COMPOUND,
        /** DDL and the like, which some databases commit. */
        DEFINITION,
        /** Begins or ends a transaction. */
        CONTROL
    }

    public static SqlText of(String sql) {
        return new SqlText(sql, kindOf(sql), false);
    }

    /** This batch with one more statement. It keeps the text of the last one, or of one that refuses to wait. */
    public SqlText followedBy(SqlText next) {
        return new SqlText(refusesToWait() ? sql : next.sql, kind.compareTo(next.kind) > 0 ? kind : next.kind, true);
    }

    public SqlText asBatch() {
        return new SqlText(sql, kind, true);
    }

    /** Whether the user asked for an error in place of a wait for a lock. */
    boolean refusesToWait() {
        return NO_WAIT.matcher(withoutQuotesAndComments()).find();
    }

    private String withoutQuotesAndComments() {
        StringBuilder code = new StringBuilder();
        for (int at = 0; at < sql.length(); ) {
            char next = sql.charAt(at);
            boolean quote = next == '\'' || next == '"' || next == '`';
            int end = quote ? after(sql, String.valueOf(next), at + 1) : skipBlanks(sql, at);
            code.append(end > at ? ' ' : next);
            at = Math.max(end, at + 1);
        }
        return code.toString();
    }

    private static Kind kindOf(String sql) {
        int start = skipBlanks(sql, 0);
        String first = wordAt(sql, start);
        int next = skipBlanks(sql, start + first.length());
        Kind kind = switch (first) {
            case "commit", "end", "abort" -> Kind.CONTROL;
            case "rollback" -> namesSavepoint(sql, next) ? Kind.PLAIN : Kind.CONTROL;
            case "start", "prepare" -> wordAt(sql, next).equals("transaction") ? Kind.CONTROL : Kind.PLAIN;
            case "begin" -> AFTER_BEGIN.contains(wordAt(sql, next)) ? Kind.CONTROL : Kind.COMPOUND;
            case "set" -> startsWith(sql, start, SETS_AUTO_COMMIT) ? Kind.CONTROL : Kind.PLAIN;
            case "call", "execute" -> Kind.COMPOUND;
            case "" -> sql.startsWith("{", start) ? Kind.COMPOUND : Kind.PLAIN;
            default -> DEFINITIONS.contains(first) && !startsWith(sql, start, TEMPORARY) ? Kind.DEFINITION : Kind.PLAIN;
        };
        int semicolon = sql.indexOf(';');
        boolean goesOn = semicolon >= 0 && skipBlanks(sql, semicolon + 1) < sql.length();
        return kind == Kind.PLAIN && goesOn ? Kind.COMPOUND : kind;
    }

    private static boolean namesSavepoint(String sql, int at) {
        String word = wordAt(sql, at);
        return word.equals("to")
                || wordAt(sql, skipBlanks(sql, at + word.length())).equals("to");
    }

    private static boolean startsWith(String sql, int at, Pattern pattern) {
        return pattern.matcher(sql).region(at, sql.length()).lookingAt();
    }

    private static String wordAt(String sql, int start) {
        int end = start;
        while (end < sql.length() && (Character.isLetterOrDigit(sql.charAt(end)) || sql.charAt(end) == '_')) {
            end++;
        }
        return sql.substring(start, end).toLowerCase(Locale.ROOT);
    }

    /** The position after any white space and comments. */
    private static int skipBlanks(String sql, int from) {
        int at = from;
        while (at < sql.length()) {
            if (Character.isWhitespace(sql.charAt(at))) {
                at++;
            } else if (sql.startsWith("--", at)) {
                at = after(sql, "\n", at);
            } else if (sql.startsWith("/*", at)) {
                at = after(sql, "*/", at + 2);
            } else {
                break;
            }
        }
        return at;
    }

    private static int after(String sql, String end, int from) {
        int found = sql.indexOf(end, from);
        return found < 0 ? sql.length() : found + end.length();
    }
}
