package io.transactors.bench.report;

import java.io.IOException;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;

/**
 * Rows of text, numbers and {@link Spread}s. It prints as Markdown, where a spread is one cell, and saves as CSV, where
 * a spread is three.
 */
public final class Table {
    private static final MathContext PRINTED = new MathContext(3);
    private static final MathContext SAVED = new MathContext(6);

    private final String title;
    private final List<String> columns;
    private final List<List<Object>> rows = new ArrayList<>();

    public Table(String title, String... columns) {
        this.title = title;
        this.columns = List.of(columns);
    }

    /** Adds a row with one value for each column. An empty string leaves a cell blank. */
    public void add(Object... cells) {
        if (cells.length != columns.size()) {
            throw new IllegalArgumentException(cells.length + " cells for the columns " + columns);
        }
        rows.add(List.of(cells));
    }

    public boolean isEmpty() {
        return rows.isEmpty();
    }

    void print(PrintWriter out) {
        List<List<String>> lines = new ArrayList<>();
        lines.add(columns);
        rows.forEach(row -> lines.add(row.stream()
                .map(cell -> text(cell, PRINTED).replace("|", "\\|"))
                .toList()));
        int[] widths = IntStream.range(0, columns.size())
                .map(column -> lines.stream()
                        .mapToInt(line -> line.get(column).length())
                        .max()
                        .orElse(0))
                .toArray();
        lines.add(1, Arrays.stream(widths).mapToObj("-"::repeat).toList());
        out.println();
        out.println(title);
        out.println();
        for (List<String> line : lines) {
            out.println(IntStream.range(0, widths.length)
                    .mapToObj(column -> line.get(column)
                            + " ".repeat(widths[column] - line.get(column).length()))
                    .collect(Collectors.joining(" | ", "| ", " |")));
        }
    }

    void save(Path file) throws IOException {
        try (CSVPrinter csv = new CSVPrinter(Files.newBufferedWriter(file), CSVFormat.RFC4180)) {
            for (int column = 0; column < columns.size(); column++) {
                csv.print(columns.get(column));
                if (hasSpread(column)) {
                    csv.print(columns.get(column) + " min");
                    csv.print(columns.get(column) + " max");
                }
            }
            csv.println();
            for (List<Object> row : rows) {
                for (int column = 0; column < columns.size(); column++) {
                    for (Object value : savedValues(row.get(column), hasSpread(column))) {
                        csv.print(text(value, SAVED));
                    }
                }
                csv.println();
            }
        }
    }

    private boolean hasSpread(int column) {
        return rows.stream().anyMatch(row -> row.get(column) instanceof Spread);
    }

    private static List<?> savedValues(Object cell, boolean threeWide) {
        if (cell instanceof Spread spread) {
            return List.of(spread.median(), spread.min(), spread.max());
        }
        return threeWide ? List.of(cell, "", "") : List.of(cell);
    }

    private static String text(Object cell, MathContext digits) {
        if (cell instanceof Spread spread) {
            return text(spread.median(), digits) + " (" + text(spread.min(), digits) + " to "
                    + text(spread.max(), digits) + ")";
        }
        if (cell instanceof Double number && Double.isFinite(number)) {
            return BigDecimal.valueOf(number).round(digits).stripTrailingZeros().toPlainString();
        }
        return cell.toString();
    }
}
