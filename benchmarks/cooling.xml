<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="top"><or><gate name="pumps"/><gate name="blackout"/></or></define-gate>
    <define-gate name="pumps">
      <atleast min="2"><basic-event name="pump1"/><basic-event name="pump2"/><basic-event name="pump3"/></atleast>
    </define-gate>
    <define-gate name="blackout">
      <and><basic-event name="grid"/><not><basic-event name="diesel-starts"/></not></and>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="pump1"><float value="0.01"/></define-basic-event>
    <define-basic-event name="pump2"><float value="0.01"/></define-basic-event>
    <define-basic-event name="pump3"><float value="0.01"/></define-basic-event>
    <define-basic-event name="grid"><float value="0.002"/></define-basic-event>
    <define-basic-event name="diesel-starts"><float value="0.95"/></define-basic-event>
  </model-data>
</opsa-mef>
