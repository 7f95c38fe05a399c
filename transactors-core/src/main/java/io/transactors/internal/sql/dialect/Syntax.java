package io.transactors.internal.sql.dialect;

import java.util.ArrayList;
import java.util.List;

/** How a database writes quotes and comments, which is all that it takes to tell its keywords from users' text. */
enum Syntax {
    STANDARD,
    H2,
    MARIADB,
    POSTGRES,
    SQLITE;

    private static final int UNCLOSED = -1;

    /**
     * The statements of {@code sql}, in lower case, with a question mark for whatever is quoted and one space for each run
     * of blanks and comments. A quote that never closes means that the text was misread, so only the first is given then.
     */
    List<String> statementsOf(String sql) {
        List<String> statements = new ArrayList<>(1);
        StringBuilder code = new StringBuilder(sql.length());
        for (int at = 0; at < sql.length(); ) {
            char next = sql.charAt(at);
            int blankEnd = Character.isWhitespace(next) ? at + 1 : endOfComment(sql, at);
            int quoteEnd = endOfQuote(sql, at);
            if (quoteEnd == UNCLOSED) {
                return statements.isEmpty() ? List.of(code.toString()) : List.of(statements.get(0), "?");
            }
            if (blankEnd > at) {
                if (!code.isEmpty() && code.charAt(code.length() - 1) != ' ') {
                    code.append(' ');
                }
            } else if (next == ';') {
                moveTo(statements, code);
            } else {
                code.append(quoteEnd > at ? '?' : Character.toLowerCase(next));
            }
            at = Math.max(at + 1, Math.max(blankEnd, quoteEnd));
        }
        moveTo(statements, code);
        return statements;
    }

    private static void moveTo(List<String> statements, StringBuilder code) {
        if (!code.isEmpty()) {
            statements.add(code.toString().strip());
            code.setLength(0);
        }
    }

    /** The position after the comment that starts at {@code at}, or {@code at} if none does. */
    private int endOfComment(String sql, int at) {
        return switch (sql.charAt(at)) {
            case '-' -> sql.startsWith("--", at) ? endOfLine(sql, at) : at;
            case '#' -> this == MARIADB ? endOfLine(sql, at) : at;
            case '*' -> this == MARIADB && sql.startsWith("*/", at) ? at + 2 : at;
            case '/' -> {
                if (sql.startsWith("/*", at)) {
                    yield endOfBlockComment(sql, at);
                }
                yield this == H2 && sql.startsWith("//", at) ? endOfLine(sql, at) : at;
            }
            default -> at;
        };
    }

    private static int endOfLine(String sql, int at) {
        int end = sql.indexOf('\n', at);
        return end < 0 ? sql.length() : end;
    }

    private int endOfBlockComment(String sql, int start) {
        int at = start + 2;
        if (this == MARIADB && (sql.startsWith("!", at) || sql.startsWith("M!", at))) { // it runs what follows
            do {
                at++;
            } while (at < sql.length() && (sql.charAt(at) == '!' || Character.isDigit(sql.charAt(at))));
            return at;
        }
        for (int depth = 1; depth > 0 && at < sql.length(); ) {
            boolean opens = (this == H2 || this == POSTGRES) && sql.startsWith("/*", at);
            boolean closes = sql.startsWith("*/", at);
            depth += opens ? 1 : closes ? -1 : 0;
            at += opens || closes ? 2 : 1;
        }
        return at;
    }

    /** The position after the quoted text that starts at {@code at}, or {@code at} if none does. */
    private int endOfQuote(String sql, int at) {
        char opening = sql.charAt(at);
        return switch (opening) {
            case '\'', '"', '`' -> after(sql, String.valueOf(opening), at + 1, hasEscapes(sql, at));
            case '[' -> this == SQLITE ? after(sql, "]", at + 1, false) : at;
            case '$' -> this == H2 || this == POSTGRES ? endOfDollarQuote(sql, at) : at;
            default -> at;
        };
    }

    private boolean hasEscapes(String sql, int at) {
        if (this == POSTGRES) {
            return sql.regionMatches(true, at - 1, "e'", 0, 2) && !isInWord(sql, at - 2);
        }
        return this == MARIADB && sql.charAt(at) != '`';
    }

    private static int endOfDollarQuote(String sql, int at) {
        int tagEnd = at + 1;
        while (isInWord(sql, tagEnd)) {
            tagEnd++;
        }
        boolean opens = !isInWord(sql, at - 1) && sql.startsWith("$", tagEnd);
        return opens ? after(sql, sql.substring(at, tagEnd + 1), tagEnd + 1, false) : at;
    }

    static boolean isInWord(String sql, int at) {
        return at >= 0 && at < sql.length() && (Character.isLetterOrDigit(sql.charAt(at)) || sql.charAt(at) == '_');
    }

    private static int after(String sql, String closing, int from, boolean escapes) {
        for (int at = from; at < sql.length(); at++) {
            boolean doubled = closing.equals("'") && sql.startsWith("''", at);
            if (doubled || (escapes && sql.charAt(at) == '\\')) {
                at++;
            } else if (sql.startsWith(closing, at)) {
                return at + closing.length();
            }
        }
        return UNCLOSED;
    }
}
