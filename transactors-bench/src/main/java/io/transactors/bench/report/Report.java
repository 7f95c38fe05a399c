package io.transactors.bench.report;

import io.transactors.bench.input.BadInputException;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Where results go: tables to the terminal and, if the user named a folder, tables and charts to that folder. */
public final class Report {
    private final PrintWriter out;
    private final @Nullable Path folder;

    @FunctionalInterface
    private interface Saver {
        void save(Path file) throws IOException;
    }

    /** Creates the folder now, so that a bad one is refused before anything is measured. */
    public Report(PrintWriter out, @Nullable Path folder) {
        this.out = out;
        this.folder = folder;
        save("", Files::createDirectories);
    }

    /** Prints the machine and the {@code settings} of this run, and saves them as {@code machine.txt}. */
    public void machine(String settings) {
        String text = String.format(
                Locale.ROOT,
                "%s, %d processors, %s, %s %s.%n%s%nUnless its table says otherwise, a figure is the median of its samples (lowest to highest).%n",
                processor(),
                Runtime.getRuntime().availableProcessors(),
                System.getProperty("os.name"),
                System.getProperty("java.vm.name"),
                Runtime.version(),
                settings);
        save("machine.txt", file -> Files.writeString(file, text));
        out.print(text);
        out.flush();
    }

    /** Prints the table, and saves it as {@code name.csv} and {@code name.md}. */
    public void table(String name, Table table) {
        table.print(out);
        out.flush();
        save(name + ".csv", table::save);
        StringWriter markdown = new StringWriter();
        table.print(new PrintWriter(markdown));
        save(name + ".md", file -> Files.writeString(file, markdown.toString()));
    }

    /** Saves the chart as {@code name.png}. */
    public void chart(String name, Chart chart) {
        save(name + ".png", chart::save);
    }

    /** Prints a remark below the last table. */
    public void note(String text) {
        out.println();
        out.println(text);
        out.flush();
    }

    private void save(String name, Saver saver) {
        if (folder != null) {
            Path file = folder.resolve(name);
            try {
                saver.save(file);
            } catch (IOException e) {
                throw BadInputException.cannot("write", file, e);
            }
        }
    }

    private static String processor() {
        String architecture = System.getProperty("os.arch");
        try (Stream<String> lines = Files.lines(Path.of("/proc/cpuinfo"))) {
            return lines.filter(line -> line.startsWith("model name"))
                    .map(line -> line.substring(line.indexOf(':') + 1).strip())
                    .findFirst()
                    .orElse(architecture);
        } catch (IOException notLinux) {
            return architecture;
        }
    }
}
