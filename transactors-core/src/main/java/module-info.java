import org.jspecify.annotations.NullMarked;

/** Memory transactions and actors that work together. Start at {@link io.transactors.stm.Stm}. */
@NullMarked
@SuppressWarnings("module") // the stores' modules are built after this one
module io.transactors {
    requires transitive java.sql;
    requires transitive org.jspecify;
    requires org.jctools.core;
    requires org.slf4j;
    requires java.management;
    requires static jdk.jfr;

    exports io.transactors.collection;
    exports io.transactors.jdbc;
    exports io.transactors.merge;
    exports io.transactors.actor;
    exports io.transactors.insight;
    exports io.transactors.stm;
    exports io.transactors.sync;
    exports io.transactors.internal.block to
            io.transactors.durable,
            io.transactors.kafka;
    exports io.transactors.internal.events to
            io.transactors.durable,
            io.transactors.kafka;
    exports io.transactors.internal.rerun to
            io.transactors.durable,
            io.transactors.kafka;
    exports io.transactors.internal.sql to
            io.transactors.durable;
    exports io.transactors.internal.support to
            io.transactors.durable,
            io.transactors.kafka;
    exports io.transactors.internal.txn to
            io.transactors.durable,
            io.transactors.kafka;

    uses org.slf4j.spi.SLF4JServiceProvider;
}
