package io.transactors.bench.peers;

import io.transactors.bench.report.BarChart;
import io.transactors.bench.report.Report;
import io.transactors.bench.report.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.Collectors;

/** The tables and charts of a comparison. */
record Standings(List<Race> races, Report report) {
    void show() {
        List<Race> blocks =
                races.stream().filter(race -> !race.operation().sendsMessages()).toList();
        List<Race> messages =
                races.stream().filter(race -> race.operation().sendsMessages()).toList();
        if (!blocks.isEmpty()) {
            tables("blocks", "threads", blocks);
            Map<Integer, List<Race>> byWidth =
                    blocks.stream().collect(Collectors.groupingBy(Race::width, TreeMap::new, Collectors.toList()));
            byWidth.forEach((width, some) ->
                    chart("blocks-" + width, "Blocks on " + width + (width == 1 ? " thread" : " threads"), some));
        }
        if (!messages.isEmpty()) {
            tables("messages", "pairs", messages);
            chart(
                    "messages",
                    "Messages between two parties",
                    messages.stream().filter(race -> race.width() == 1).toList());
        }
        Scoreboard targets = new Scoreboard();
        targets.add(races);
        report.table("peers-targets", targets.table());
    }

    private void tables(String kind, String width, List<Race> some) {
        report.table("peers-" + kind, table("Nanoseconds for an operation: " + kind, width, some, Race::nanos));
        report.table(
                "peers-" + kind + "-bytes",
                table("Bytes allocated for an operation: " + kind, width, some, Race::bytes));
    }

    private static Table table(String title, String width, List<Race> some, BiFunction<Race, Peer, Object> figure) {
        List<Peer> peers = some.stream()
                .flatMap(race -> race.entrants().stream())
                .distinct()
                .sorted()
                .toList();
        List<String> columns = new ArrayList<>(List.of("workload", width));
        peers.forEach(peer -> columns.add(peer.label));
        Table table = new Table(title, columns.toArray(String[]::new));
        for (Race race : some) {
            List<Object> row = new ArrayList<>(List.of(race.operation().label, race.width()));
            peers.forEach(peer -> row.add(race.entrants().contains(peer) ? figure.apply(race, peer) : ""));
            table.add(row.toArray());
        }
        return table;
    }

    /** The JDK is left out, because its bars would dwarf the differences between the others. */
    private void chart(String name, String title, List<Race> some) {
        List<Race> contested =
                some.stream().filter(race -> race.fastestRival().isPresent()).toList();
        if (contested.isEmpty()) {
            return;
        }
        BarChart chart = new BarChart(title, "speed, as a multiple of the fastest peer's (longer is faster)");
        for (Race race : contested) {
            race.entrants().stream()
                    .filter(peer -> peer != Peer.JDK)
                    .forEach(peer -> chart.add(
                            race.operation().label,
                            peer.label,
                            race.speed(peer, race.fastestRival().orElseThrow())));
        }
        report.chart("peers-" + name, chart);
    }
}
