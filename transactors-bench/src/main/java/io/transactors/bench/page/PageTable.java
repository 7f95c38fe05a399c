package io.transactors.bench.page;

import io.transactors.bench.input.BadInputException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A table of the page, with the results of each JDK side by side. Its marker reads {@code NAME: KEYS; FIGURES}, where
 * both lists name columns of the table that a command saved, with bars between them.
 *
 * @param keys the columns that tell the rows apart
 * @param figures the columns that each JDK has of its own
 */
record PageTable(String name, List<String> keys, List<String> figures) {
    private static final Pattern MARKER = Pattern.compile("([\\w-]+): ([^;]+); ([^;]+)");
    private static final Pattern RANGE = Pattern.compile("(\\([\\d.]+) to ");

    static PageTable parse(String marker) {
        Matcher parts = MARKER.matcher(marker);
        if (!parts.matches()) {
            throw new BadInputException("The marker '%s' must read 'NAME: KEY|KEY; FIGURE|FIGURE'.", marker);
        }
        return new PageTable(
                parts.group(1),
                List.of(parts.group(2).split("\\|", -1)),
                List.of(parts.group(3).split("\\|", -1)));
    }

    /** Empty if no folder has the table. A row of a later folder replaces the same JDK's row of an earlier one. */
    Optional<String> markdown(List<ResultFolder> folders) {
        Map<List<String>, Map<String, List<String>>> rows = new LinkedHashMap<>();
        Set<String> jdks = new TreeSet<>(Comparator.comparing(Integer::valueOf));
        for (ResultFolder folder : folders) {
            List<List<String>> names = folder.rows(name, keys);
            List<List<String>> values = folder.rows(name, figures);
            for (int row = 0; row < names.size(); row++) {
                jdks.add(folder.jdk());
                rows.computeIfAbsent(names.get(row), any -> new HashMap<>()).put(folder.jdk(), values.get(row));
            }
        }
        if (rows.isEmpty()) {
            return Optional.empty();
        }
        List<String> header = new ArrayList<>(keys);
        for (String jdk : jdks) {
            header.add("JDK " + jdk + ": " + figures.get(0));
            header.addAll(figures.subList(1, figures.size()));
        }
        StringBuilder text = new StringBuilder(line(header))
                .append("|---".repeat(header.size()))
                .append("|\n");
        rows.forEach((key, byJdk) -> {
            List<String> cells = new ArrayList<>(key);
            jdks.forEach(jdk -> cells.addAll(byJdk.getOrDefault(jdk, Collections.nCopies(figures.size(), ""))));
            text.append(RANGE.matcher(line(cells)).replaceAll("$1–"));
        });
        return Optional.of(text.toString());
    }

    private static String line(List<String> cells) {
        return "|" + String.join(" |", cells) + " |\n";
    }
}
