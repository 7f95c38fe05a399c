import org.jspecify.annotations.NullMarked;

/** Memory transactions and actors that work together. Start at {@link io.transactors.stm.Stm}. */
@NullMarked
@SuppressWarnings("module") // the optional modules are built after this one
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
            io.transactors.kafka,
            io.transactors.spring;
    exports io.transactors.internal.events to
            io.transactors.durable,
            io.transactors.kafka,
            io.transactors.spring;
    exports io.transactors.internal.rerun to
            io.transactors.durable,
            io.transactors.kafka,
            io.transactors.spring;
    exports io.transactors.internal.sql to
            io.transactors.durable,
            io.transactors.spring;
    exports io.transactors.internal.support to
            io.transactors.durable,
            io.transactors.kafka,
            io.transactors.spring;
    exports io.transactors.internal.txn to
            io.transactors.durable,
            io.transactors.kafka,
            io.transactors.spring;
    exports io.transactors.internal.server to
            io.transactors.spring;

    opens io.transactors.actor to
            io.transactors.spring;

    uses org.slf4j.spi.SLF4JServiceProvider;
}
