package io.transactors.history.sql;

import io.transactors.history.sql.Books.Report;
import io.transactors.stm.CallFailedException;
import io.transactors.stm.CommitFailedException;
import io.transactors.stm.OutcomeUnknownException;
import io.transactors.testing.sql.Scratch;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** Holds rows and memory against what the blocks reported, once all have ended. */
final class Comparison {
    private Comparison() {}

    static List<String> violations(Books books, Connection observer) throws SQLException {
        List<String> found = new ArrayList<>();
        Set<Integer> committed = new TreeSet<>();
        Set<Integer> expectedRows = new TreeSet<>();
        Set<Integer> unknownBlocks = new TreeSet<>();
        Set<Integer> rows = new TreeSet<>(Scratch.query(observer, "select id from entry"));
        for (Report report : books.reports) {
            List<Integer> posted = report.work().posted();
            if (report.failure() == null) {
                committed.addAll(posted);
            } else if (report.failure() instanceof OutcomeUnknownException) {
                unknownBlocks.add(report.block().number());
                if (rows.containsAll(posted)) { // all of its rows or none
                    expectedRows.addAll(posted);
                }
            }
            boolean asPlanned = report.failure() == null || report.failure() instanceof Books.Planned;
            if (asPlanned) {
                report.work().differences().forEach(seen -> found.add(report.block() + " saw " + seen));
            } else if (!report.block().mayFail() || !isDocumented(report.failure())) {
                found.add(report.block() + " failed with " + report.failure());
            }
        }
        expectedRows.addAll(committed);
        Set<Integer> remembered = new TreeSet<>();
        books.entries.forEach(account -> remembered.addAll(account.get()));
        compare("memory", remembered, committed, found);
        compare("the rows", rows, expectedRows, found);
        Scratch.query(
                        observer,
                        "select id from account a where entries <> (select count(*) from entry where account = a.id)")
                .forEach(account -> found.add("account " + account + " does not match its entries"));
        for (int period = 0; period < books.closedPeriods.size(); period++) {
            List<Integer> late = new ArrayList<>(books.blocksStampedWith(period));
            late.removeAll(books.closedPeriods.get(period));
            late.removeAll(unknownBlocks);
            if (!late.isEmpty()) {
                found.add("blocks " + late + " added rows to period " + period + " after it was closed");
            }
        }
        return found;
    }

    private static boolean isDocumented(Throwable failure) {
        return failure instanceof CommitFailedException
                || failure instanceof OutcomeUnknownException
                || failure instanceof SQLException
                || (failure instanceof CallFailedException && failure.getCause() instanceof SQLException);
    }

    private static void compare(String what, Set<Integer> actual, Set<Integer> expected, List<String> found) {
        actual.stream()
                .filter(id -> !expected.contains(id))
                .forEach(id -> found.add("entry " + id + " is extra in " + what));
        expected.stream()
                .filter(id -> !actual.contains(id))
                .forEach(id -> found.add("entry " + id + " is missing from " + what));
    }
}
