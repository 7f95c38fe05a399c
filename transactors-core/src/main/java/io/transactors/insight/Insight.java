package io.transactors.insight;

import io.transactors.internal.events.StoreTally;
import io.transactors.internal.events.Tally;
import io.transactors.internal.waiting.WaitReport;
import java.lang.management.ManagementFactory;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import javax.management.InstanceAlreadyExistsException;
import javax.management.JMException;
import javax.management.ObjectName;

/** Statistics of named blocks, and the live wait-for graph. Blocks without a name are not counted and pay nothing. */
public final class Insight {
    private static final int WORST_REFS = 10;
    private static final String OBJECT_NAME = "io.transactors:type=Insight";

    private Insight() {}

    /** The counts so far, by name. Beyond 1,000 names, further ones are counted together as {@code (others)}. */
    public static Map<String, BlockStats> blocks() {
        Map<String, BlockStats> blocks = new LinkedHashMap<>();
        Tally.all().forEach((name, tally) -> blocks.put(name, statsOf(name, tally)));
        return Collections.unmodifiableMap(blocks);
    }

    /** The counts of the durable stores that are open, in the order of their opening. */
    public static List<StoreStats> stores() {
        return StoreTally.ofOpenStores().stream().map(Insight::statsOf).toList();
    }

    private static StoreStats statsOf(StoreTally tally) {
        return new StoreStats(
                tally.name(),
                tally.blocks.sum(),
                tally.commits.sum(),
                tally.queries.sum(),
                tally.conflicts.sum(),
                tally.cacheMisses.sum(),
                tally.cachedBytes.sum(),
                tally.handled.sum(),
                tally.failedTries.sum(),
                tally.deadLetters.sum(),
                tally.notUnderstood.sum(),
                tally.cutCommits.sum());
    }

    private static BlockStats statsOf(String name, Tally tally) {
        Map<String, Long> worst = new LinkedHashMap<>();
        tally.conflicts().entrySet().stream()
                .sorted(Map.Entry.<String, Long>comparingByValue().reversed())
                .limit(WORST_REFS)
                .forEach(entry -> worst.put(entry.getKey(), entry.getValue()));
        return new BlockStats(
                name,
                tally.commits(),
                Collections.unmodifiableMap(tally.rollbacks()),
                Collections.unmodifiableMap(tally.groupSizes()),
                Collections.unmodifiableMap(worst));
    }

    /**
     * One line for each wait of a block that has sent, received or called, if it has lasted a millisecond. Empty if there
     * is none.
     */
    public static String waitGraph() {
        StringBuilder text = new StringBuilder();
        for (WaitReport.Line line : WaitReport.lines()) {
            text.append(line.waiter()).append(" waits for ").append(line.waitsFor());
            text.append(line.holder() == null ? "" : ": " + line.holder()).append('\n');
        }
        return text.toString();
    }

    /** The same waits in Graphviz's DOT language. */
    public static String waitGraphAsDot() {
        StringBuilder dot = new StringBuilder("digraph waits {\n  node [shape=box];\n");
        Map<Object, String> nodes = new HashMap<>();
        for (WaitReport.Line line : WaitReport.lines()) {
            String from = node(line.waiter(), nodes, dot);
            String to = node(line.holder() == null ? line.waitsFor() : line.holder(), nodes, dot);
            String label = line.holder() == null ? "waits for" : line.waitsFor();
            dot.append("  %s -> %s [label=%s];\n".formatted(from, to, quoted(label)));
        }
        return dot.append("}\n").toString();
    }

    private static String node(Object subject, Map<Object, String> nodes, StringBuilder dot) {
        String id = nodes.get(subject);
        if (id == null) {
            id = "n" + nodes.size();
            nodes.put(subject, id);
            dot.append("  %s [label=%s];\n".formatted(id, quoted(subject.toString())));
        }
        return id;
    }

    /** Graphviz reads backslash escapes and HTML entities in a label. */
    private static String quoted(String text) {
        return '"'
                + text.replace("\\", "\\\\")
                        .replace("\"", "\\\"")
                        .replace("&", "&amp;")
                        .replaceAll("\\R", "\\\\n")
                + '"';
    }

    /**
     * Registers an {@link InsightMXBean} with the platform's MBean server as {@code io.transactors:type=Insight}, unless one
     * is there. Close the result to remove it again, as an application that is redeployed must.
     */
    public static AutoCloseable publishToJmx() {
        try {
            ObjectName name = new ObjectName(OBJECT_NAME);
            ManagementFactory.getPlatformMBeanServer().registerMBean(new Bean(), name);
            return () -> ManagementFactory.getPlatformMBeanServer().unregisterMBean(name);
        } catch (InstanceAlreadyExistsException published) {
            return () -> {};
        } catch (JMException refusal) {
            throw new IllegalStateException("The MBean server refused " + OBJECT_NAME, refusal);
        }
    }

    private static final class Bean implements InsightMXBean {
        @Override
        public Map<String, BlockStats> getBlocks() {
            return blocks();
        }

        @Override
        public String getWaitGraph() {
            return waitGraph();
        }

        @Override
        public String getWaitGraphAsDot() {
            return waitGraphAsDot();
        }
    }
}
