package io.transactors.insight;

import java.util.List;
import java.util.Map;

/** What {@link Insight#publishToJmx} offers to JMX clients. */
public interface InsightMXBean {
    /** See {@link Insight#blocks}. */
    Map<String, BlockStats> getBlocks();

    /** See {@link Insight#stores}. */
    default List<StoreStats> getStores() {
        return Insight.stores();
    }

    /** See {@link Insight#waitGraph}. */
    String getWaitGraph();

    /** See {@link Insight#waitGraphAsDot}. */
    String getWaitGraphAsDot();
}
