import org.jspecify.annotations.NullMarked;

/** Servers whose state, requests and timers outlive the JVM. Start at {@link io.transactors.durable.DurableServer}. */
@NullMarked
@SuppressWarnings("module") // the Kafka and Spring modules are built after this one
module io.transactors.durable {
    requires transitive io.transactors;
    requires com.fasterxml.jackson.databind;
    requires com.fasterxml.jackson.datatype.jdk8;
    requires com.fasterxml.jackson.datatype.jsr310;
    requires org.slf4j;
    requires org.xerial.sqlitejdbc;

    exports io.transactors.durable;
    exports io.transactors.durable.internal.common to
            io.transactors.kafka;
    exports io.transactors.durable.internal.form to
            io.transactors.kafka;
    exports io.transactors.durable.internal.handling to
            io.transactors.kafka,
            io.transactors.spring;
    exports io.transactors.durable.internal.store to
            io.transactors.spring;

    opens io.transactors.durable to
            io.transactors.spring;
}
