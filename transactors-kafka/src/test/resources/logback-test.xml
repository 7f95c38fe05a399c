<configuration>
  <!-- Many tests cause warnings on purpose. -->
  <appender name="file" class="ch.qos.logback.core.FileAppender">
    <file>target/tests.log</file>
    <append>false</append>
    <encoder>
      <pattern>%d{HH:mm:ss.SSS} %level [%thread] %logger{20}: %msg%n%ex{12}</pattern>
    </encoder>
  </appender>
  <root level="WARN">
    <appender-ref ref="file"/>
  </root>
</configuration>
