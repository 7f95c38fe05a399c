package io.transactors.spring;

import io.transactors.spring.internal.beans.Setup;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.context.annotation.Import;

/**
 * Makes the application's transactions blocks. <b>A {@code @Transactional} method may then run more than once.</b> Run the
 * tests with {@code -Dtransactors.rehearse=true} to find its side effects.
 *
 * <p>The primary {@code DataSource} bean is replaced by its {@link io.transactors.jdbc.Database#dataSource()}, and the
 * context gains a {@code Database}, a {@link BlockTransactionManager} and, with Micrometer, {@link TransactorsMetrics}.
 * Servers, transactors and durable servers that are beans start and close with the context. Open-in-view is
 * turned off.
 */
@Documented
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.RUNTIME)
@Import(Setup.class)
public @interface EnableTransactors {}
