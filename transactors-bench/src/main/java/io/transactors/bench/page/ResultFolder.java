package io.transactors.bench.page;

import io.transactors.bench.input.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What the measuring commands wrote with {@code --out}.
 *
 * @param machine the line that names the processor and the JVM
 * @param jdk the JVM's major version
 */
record ResultFolder(Path path, String machine, String jdk) {
    private static final Pattern VERSION = Pattern.compile(" (\\d+)\\S*\\.$");
    private static final Pattern BAR = Pattern.compile("(?<!\\\\)\\|");

    static ResultFolder open(Path path) {
        Path file = path.resolve("machine.txt");
        String machine = read(file).lines().findFirst().orElse("");
        Matcher version = VERSION.matcher(machine);
        if (!version.find()) {
            throw new BadInputException(
                    "The first line of %s names no JVM. Give a folder that --out has filled.", file);
        }
        return new ResultFolder(path, machine, version.group(1));
    }

    static String read(Path file) {
        try {
            return Files.readString(file);
        } catch (IOException e) {
            throw BadInputException.cannot("read", file, e);
        }
    }

    /** A tiny run's times mean nothing. */
    boolean isTiny() {
        return read(path.resolve("machine.txt")).contains("Scale tiny");
    }

    /** These columns' cells in each row of a table; no rows if the table was not measured. */
    List<List<String>> rows(String table, List<String> columns) {
        Path file = path.resolve(table + ".md");
        if (!Files.exists(file)) {
            return List.of();
        }
        List<List<String>> lines = read(file)
                .lines()
                .filter(line -> line.startsWith("|"))
                .map(line -> BAR.splitAsStream(line).skip(1).map(String::strip).toList())
                .toList();
        if (lines.isEmpty()
                || !lines.get(0).containsAll(columns)
                || lines.stream().anyMatch(line -> line.size() != lines.get(0).size())) {
            throw new BadInputException("%s is not a table with the columns %s.", file, columns);
        }
        return lines.stream()
                .skip(2)
                .map(line -> columns.stream()
                        .map(column -> line.get(lines.get(0).indexOf(column)))
                        .toList())
                .toList();
    }
}
