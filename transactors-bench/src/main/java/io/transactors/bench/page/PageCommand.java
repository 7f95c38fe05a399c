package io.transactors.bench.page;

import io.transactors.bench.input.BadInputException;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Brings a Markdown page up to date. What no folder has stays as it is. */
@Command(name = "page", description = "Fills a page's marked tables and its charts from folders that --out has filled.")
public final class PageCommand implements Runnable {
    private static final Pattern REGION =
            Pattern.compile("(?sm)^(<!-- begin ([^\\n]*) -->\\R)(.*?)^(<!-- end -->|<!-- begin |\\z)");
    private static final Pattern CHART = Pattern.compile("]\\((charts/([\\w-]+\\.png))\\)");
    private static final String MACHINES = "machines";

    @Spec
    @Nullable
    CommandSpec spec;

    @Parameters(index = "0", paramLabel = "PAGE", description = "The Markdown file.")
    Path page = Path.of("");

    @Parameters(
            index = "1..*",
            arity = "1..*",
            paramLabel = "FOLDER",
            description = "Results of one JDK each. Later ones win.")
    List<Path> paths = List.of();

    @Override
    public void run() {
        List<ResultFolder> folders = paths.stream().map(ResultFolder::open).toList();
        for (ResultFolder folder : folders) {
            if (folder.isTiny()) {
                throw new BadInputException("%s holds a run with --tiny, whose times mean nothing.", folder.path());
            }
        }
        String text = REGION.matcher(ResultFolder.read(page))
                .replaceAll(region -> Matcher.quoteReplacement(fill(region, folders)));
        try {
            for (MatchResult link : CHART.matcher(text).results().toList()) {
                copyChart(link.group(2), page.resolveSibling(link.group(1)), folders);
            }
            Files.writeString(page, text);
        } catch (IOException e) {
            throw BadInputException.cannot("write", page, e);
        }
    }

    private String fill(MatchResult region, List<ResultFolder> folders) {
        String marker = region.group(2);
        if (!region.group(4).equals("<!-- end -->")) {
            throw new BadInputException("The region '%s' of %s lacks its <!-- end -->.", marker, page);
        }
        Optional<String> content = marker.equals(MACHINES)
                ? Optional.of(folders.stream()
                        .map(folder -> "- " + folder.machine() + "\n")
                        .distinct()
                        .collect(Collectors.joining()))
                : PageTable.parse(marker).markdown(folders);
        tell(marker.replaceFirst(":.*", ""), content.isPresent());
        return content.map(text -> region.group(1) + "\n" + text + "\n" + region.group(4))
                .orElse(region.group());
    }

    private void copyChart(String name, Path target, List<ResultFolder> folders) throws IOException {
        Optional<Path> source = folders.stream()
                .map(folder -> folder.path().resolve(name))
                .filter(Files::exists)
                .reduce((earlier, later) -> later);
        if (source.isPresent()) {
            Files.createDirectories(Objects.requireNonNull(target.getParent()));
            Files.copy(source.get(), target, StandardCopyOption.REPLACE_EXISTING);
        }
        tell(name, source.isPresent());
    }

    private void tell(String name, boolean found) {
        PrintWriter out = Objects.requireNonNull(spec).commandLine().getOut();
        out.println(name + (found ? ": updated" : ": not among the results, left as it was"));
        out.flush();
    }
}
